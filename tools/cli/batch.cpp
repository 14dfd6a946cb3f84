#include "tools/cli/batch.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <csignal>
#include <ostream>

#include "base/atomic_file.hpp"

namespace reknit {

unsigned core_count() {
  cpu_set_t cores;
  return ::sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

void add_parallel_runs_option(Flags& flags, unsigned& threads) {
  threads = core_count();
  flags.number("--threads", "T", threads, 1U, 256U,
               "Runs to make at once, which changes no result; default: one a core");
}

void require_own_files(const std::vector<std::string>& outputs, std::vector<std::string> inputs) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const auto resolved = [&](const std::string& name) {
    return fs::weakly_canonical(fs::absolute(name, ignored), ignored);
  };
  for (const std::string& output : outputs) {
    if (output.empty()) continue;
    require_writable(output);
    if (fs::is_other(fs::status(output, ignored))) continue;  // Such as /dev/null.
    for (const std::string& other : inputs) {
      if (other.empty() || resolved(other) != resolved(output)) continue;
      throw InputError(fmt::format("{} would be overwritten: choose another file", other));
    }
    inputs.push_back(output);
  }
}

void save_text(const std::string& path, const std::string& text) {
  write_atomically(path, [&](std::ostream& out) { out << text; });
}

void catch_once(int signal) {
  struct sigaction action {};
  action.sa_handler = [](int number) { stop_signal = number; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  ::sigaction(signal, &action, nullptr);
}

std::string progress_bar(double fraction) {
  constexpr int kWidth = 24;
  const int percent = std::clamp(static_cast<int>(fraction * 100), 0, 100);
  return fmt::format("[{:-<{}}] {:3}%", std::string(percent * kWidth / 100, '#'), kWidth, percent);
}

}  // namespace reknit
