#include "node/agent/change_hook.hpp"

#include <spdlog/spdlog.h>
#include <sys/wait.h>
#include <xxhash.h>

#include <csignal>
#include <cstring>
#include <fstream>
#include <thread>
#include <utility>

#include "base/process/spawn.hpp"
#include "node/agent/status_json.hpp"

namespace reknit {
namespace {

/// The command is polled, which spares the process a handler for SIGCHLD.
constexpr Milliseconds kPollInterval{20};
constexpr Milliseconds kSlowHook{1000};
constexpr Milliseconds kTimeToEndHook{2000};

std::vector<std::string> environment_for(const std::string& node, const NodeStatus& status) {
  std::string output = status.output == kUndecided ? "" : std::to_string(status.output);
  if (!status.edges.empty()) output = edges_json(status);
  return {"REKNIT_EVENT_NODE=" + node, std::string("REKNIT_EVENT_STATE=") + to_string(status.state),
          "REKNIT_EVENT_OUTPUT=" + output,
          "REKNIT_EVENT_VALUE=" + (status.value ? std::to_string(*status.value) : "")};
}

}  // namespace

ChangeHook::ChangeHook(PeerNode& node, std::string command, Milliseconds timeout)
    : node_(node), command_(std::move(command)), timeout_(timeout), record_(node.hook_record()) {
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot_id_;
}

ChangeHook::~ChangeHook() {
  kill_at_ = std::min(kill_at_, now() + kTimeToEndHook);
  const Deadline give_up_at = kill_at_ + 10 * kPollInterval;
  for (; child_ != 0 && now() < give_up_at; supervise(now()))
    std::this_thread::sleep_for(kPollInterval);
}

// A value goes by what it means, since its place in the palette may change. Another command has not
// been told it yet, and what a command has set up rarely outlasts a reboot.
std::string ChangeHook::record_of(const NodeStatus& status) const {
  const bool is_plain = status.state == OutputState::kDecided && !status.value;
  const std::string facts =
      fmt::format("{} {} {} {} {} {}", boot_id_, to_string(status.state), status.value.value_or(0),
                  is_plain ? status.output : kUndecided, edges_json(status), command_);
  return fmt::format("{:016x}", XXH3_64bits(facts.data(), facts.size()));
}

void ChangeHook::work(Deadline time) {
  if (child_ != 0) supervise(time);
  const NodeStatus& status = node_.status();
  if (child_ == 0 && status.settled && record_of(status) != record_) start(status, time);
}

Deadline ChangeHook::due() const {
  return child_ == 0 ? kNever : now() + kPollInterval;
}

void ChangeHook::start(const NodeStatus& status, Deadline time) {
  record_ = record_of(status);
  node_.set_hook_record("");  // Until the command has succeeded, its effect is not known.
  started_at_ = time;
  kill_at_ = time + timeout_;
  reported_slow_ = false;
  ++counts_.runs;
  // The command writes to standard error, since standard output may carry --print-outputs.
  const Child shell{
      {"/bin/sh", "-c", command_}, environment_for(node_.name(), status), "REKNIT_EVENT_"};
  if (const int error = spawn(shell, child_))
    fail(std::string("it cannot be started: ") + std::strerror(error));
}

void ChangeHook::supervise(Deadline time) {
  const double seconds = std::chrono::duration<double>(time - started_at_).count();
  int result = 0;
  const pid_t ended = ::waitpid(child_, &result, WNOHANG);
  if (ended < 0) {
    fail(std::string("its result is lost: ") + std::strerror(errno));
  } else if (ended > 0 && WIFSIGNALED(result)) {
    fail(fmt::format("signal {} ended it", WTERMSIG(result)));
  } else if (ended > 0 && WEXITSTATUS(result) != 0) {
    fail(fmt::format("its exit status is {}", WEXITSTATUS(result)));
  } else if (ended > 0) {
    child_ = 0;
    node_.set_hook_record(record_);
  } else if (time >= kill_at_) {
    spdlog::warn("the --on-change hook still runs after {:.1f} s, and is killed", seconds);
    ::kill(-child_, SIGKILL);
    kill_at_ = kNever;
  } else if (time >= started_at_ + kSlowHook && !std::exchange(reported_slow_, true)) {
    spdlog::warn("the --on-change hook is slow: it has run for {:.1f} s. New values wait for it",
                 seconds);
  }
}

void ChangeHook::fail(const std::string& cause) {
  child_ = 0;
  ++counts_.failures;
  spdlog::warn("the --on-change hook failed: {}", cause);
}

}  // namespace reknit
