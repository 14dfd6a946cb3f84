#include "coordinator/barrier/launcher.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <fstream>
#include <memory>
#include <utility>

#include "base/errors.hpp"
#include "base/process/spawn.hpp"
#include "node/net/secret.hpp"

namespace reknit {
namespace {

void signal_child(pid_t pid, int signal) {
  if (pid != 0) ::kill(pid, signal);
}

std::filesystem::path node_program() {
  if (!Launcher::setting.program.empty()) return Launcher::setting.program;
  return std::filesystem::read_symlink("/proc/self/exe").replace_filename("reknit-node");
}

}  // namespace

thread_local Launcher::Setting Launcher::setting;

Launcher::Launcher(ProcessId count, std::vector<std::string> arguments)
    : program_(node_program()), arguments_(std::move(arguments)), pids_(count) {
  if (::access(program_.c_str(), X_OK) != 0) {
    throw SystemError(
        fmt::format("cannot run {}: {}. It belongs beside reknit; or use --processes 0",
                    program_.string(), std::strerror(errno)));
  }
  const std::uint64_t token = random_number();
  for (ProcessId process = 0; process < count; ++process)
    names_.push_back(fmt::format("{}-{:016x}", process, token));
}

Launcher::~Launcher() {
  for (const pid_t pid : pids_) signal_child(pid, SIGKILL);
  for (ProcessId process = 0; process < pids_.size(); ++process) kill(process);
}

// The first makes copies of itself and tells their pids; node/process/siblings.hpp says why. A
// plug-in may have the process replaced by an interpreter, so with one, each is started by itself.
void Launcher::start_all(const Address& coordinator, const std::function<void()>& meanwhile) {
  ProcessId started = 0;
  std::array<int, 2> pipe{};
  if (pids_.size() > 1 && std::ranges::count(arguments_, "--plugin") == 0 &&
      ::pipe2(pipe.data(), O_CLOEXEC) == 0) {
    const auto close = [](const int* descriptor) { ::close(*descriptor); };
    using Closer = std::unique_ptr<const int, decltype(close)>;
    const Closer reading(&pipe[0], close);
    start(started++, coordinator, {"--siblings", std::to_string(pids_.size())},
          *Closer(&pipe[1], close));
    for (pid_t pid = 0; started < pids_.size(); meanwhile()) {
      const ssize_t count = ::read(*reading, &pid, sizeof pid);
      if (count == sizeof pid) {
        pids_[started++] = pid;
      } else if (count >= 0 || errno != EINTR) {
        break;
      }
    }
  }
  for (; started < pids_.size(); meanwhile()) start(started++, coordinator);
}

void Launcher::start(ProcessId process, const Address& coordinator,
                     const std::vector<std::string>& more, int output) {
  std::vector<std::string> words{
      program_,        "--coordinator", coordinator.to_string(),   "--name",
      names_[process], "--parent",      std::to_string(::getpid())};
  words.insert(words.end(), arguments_.begin(), arguments_.end());
  words.insert(words.end(), more.begin(), more.end());
  // The user's REKNIT_ variables are meant for this program, not for its children.
  const int error = spawn({words, variables_, "REKNIT_", output}, pids_[process]);
  if (error != 0) {
    throw SystemError(fmt::format("cannot start node process {} of {}: {}. Use fewer --processes",
                                  process, pids_.size(), std::strerror(error)));
  }
}

void Launcher::kill(ProcessId process) {
  const pid_t pid = std::exchange(pids_[process], 0);
  signal_child(pid, SIGKILL);
  while (pid != 0 && ::waitpid(pid, nullptr, 0) < 0 && errno == EINTR) continue;
}

void Launcher::suspend(ProcessId process) {
  const pid_t pid = pids_[process];
  signal_child(pid, SIGSTOP);
  siginfo_t info{};
  if (pid != 0) ::waitid(P_PID, pid, &info, WSTOPPED | WEXITED | WNOWAIT);
}

void Launcher::resume(ProcessId process) {
  signal_child(pids_[process], SIGCONT);
}

std::string Launcher::fate(ProcessId process) {
  int status = 0;
  if (pids_[process] == 0 || ::waitpid(pids_[process], &status, WNOHANG) == 0) return "";
  pids_[process] = 0;
  return WIFSIGNALED(status) ? fmt::format("it was ended by signal {}", WTERMSIG(status))
                             : fmt::format("it exited with status {}", WEXITSTATUS(status));
}

bool Launcher::is_working(ProcessId process) const {
  if (process >= pids_.size() || pids_[process] == 0) return false;
  std::error_code gone;
  for (std::filesystem::directory_iterator task(fmt::format("/proc/{}/task", pids_[process]), gone);
       task != end(task); task.increment(gone)) {
    std::string line;
    std::getline(std::ifstream(task->path() / "stat"), line);
    const std::size_t name_end = line.rfind(") ");
    if (name_end != std::string::npos && line[name_end + 2] == 'R') return true;
  }
  return false;
}

}  // namespace reknit
