// The command line's own code, called from Python.

#include "tools/cli/commands.hpp"

#include "base/process/spawn.hpp"
#include "coordinator/barrier/launcher.hpp"
#include "node/process/program.hpp"
#include "python/native/bindings.hpp"
#include "python/native/solutions.hpp"
#include "tools/cli/network_options.hpp"
#include "tools/cli/progress_line.hpp"

namespace reknit::python {
namespace {

using Words = std::vector<std::string>;

/// Sends this thread's progress lines to Python, which is also when that notices Ctrl-C.
class Watching {
 public:
  explicit Watching(const Held& show)
      : before_(std::exchange(ProgressLine::watcher, [show](const std::string& text) {
          in_python([&] { (*show)(text); });
        })) {}
  ~Watching() { ProgressLine::watcher = std::move(before_); }

 private:
  std::function<void(const std::string&)> before_;
};

std::pair<std::string, Snapshot> run(const Words& words, const Graph* graph, nb::handle show,
                                     bool keeps_gil) {
  const Watching watching{Held(show)};
  std::optional<GilReleased> released;
  if (!keeps_gil) released.emplace();
  std::optional<std::pair<std::string, Snapshot>> result;
  NetworkOptions given;
  if (graph != nullptr) given.given_graph = [graph] { return *graph; };
  given.on_result = [&](const Session& session, const std::string& summary) {
    result.emplace(summary, session);
  };
  Flags::call(words, [&](Flags& program) { add_run_command(program, &given); });
  return std::move(result.value());
}

int host(Words words, Words restart) {
  const int count = static_cast<int>(words.size());
  return words.at(0) == "reknit"
             ? cli_main(count, pointers_to(words).data())
             : node_main(count, pointers_to(words).data(), pointers_to(restart).data());
}

}  // namespace

void bind_commands(nb::module_& module) {
  nb::enum_<Flags::Takes>(module, "Takes")
      .value("NOTHING", Flags::Takes::kNothing)
      .value("ONE", Flags::Takes::kOne)
      .value("MANY", Flags::Takes::kMany);
  module.def("options_of",
             [](const std::string& command) { return Flags::options_of(command, add_commands); });
  module.def("launch_with", [](const std::string& program, const Words& variables) {
    Launcher::setting = {program, variables};
  });
  module.def("run", run, nb::arg("words"), nb::arg("graph").none(), nb::arg("show"),
             nb::arg("keeps_gil"));
  module.def("host", host, WithoutGil());
}

}  // namespace reknit::python
