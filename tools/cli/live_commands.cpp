#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>
#include <nlohmann/json.hpp>
#include <thread>

#include "base/text/input.hpp"
#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"
#include "coordinator/faults/scenario.hpp"
#include "tools/cli/client_options.hpp"
#include "tools/cli/commands.hpp"
#include "tools/web/answer_text.hpp"

namespace reknit {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr double kLongestWaitSeconds = 3600;
constexpr double kUsualWaitSeconds = 60;
constexpr Seconds kPollTime{0.05};

struct LiveArguments : ClientOptions {
  std::optional<double> wait_seconds;
  std::vector<std::string> steps;
  std::string scenario;
  bool rounds = false;
  std::optional<std::uint64_t> episodes;
  Round step_count = 1;
  std::optional<double> interval_seconds;
  std::string node;
};

/// Asks until `done` says so, or `seconds` have passed since `start`.
void poll(Clock::time_point start, double seconds, const std::function<bool()>& done) {
  while (Clock::now() - start < Seconds(seconds) && !done()) std::this_thread::sleep_for(kPollTime);
}

int print(const LiveArguments& options, const Json& answer, std::string (*text)(const Json&)) {
  fmt::print("{}", options.json ? dump(answer) + "\n" : text(answer));
  return kExitLegal;
}

Json status_from(const ApiClient& client, bool with_episodes = true) {
  return parse_answer(client.get(with_episodes ? "/v1/status" : "/v1/status?episodes=0"),
                      "members");
}

/// For an agent, which knows no more than its own value, that must be settled and vouched for.
bool is_well(const Json& status) {
  return is_agent(status) ? status.at("settled") == true && status.at("vouched") == true
                          : status.at("legal") == true;
}

int status(const LiveArguments& options) {
  const ApiClient client = options.client();
  Json status;  // The one that was found legal, since a later one need not be.
  poll(Clock::now(), options.wait_seconds.value_or(0), [&] {
    try {
      const Json brief = status_from(client, /*with_episodes=*/false);
      return is_well(brief) ? is_well(status = status_from(client)) : brief.value("stuck", false);
    } catch (const Unreachable&) {
      return false;  // It may be starting; if not, the last call tells.
    }
  });
  if (status.is_null() || !is_well(status)) status = status_from(client);
  print(options, status, status_text);
  return is_well(status) ? kExitLegal : kExitNotLegal;
}

/// The text of the scenario, and what messages call it.
std::pair<std::string, std::string> scenario_of(const LiveArguments& options) {
  std::vector<std::string> given = options.steps;
  if (given.empty() && options.scenario.empty() && ::isatty(STDIN_FILENO) == 1) {
    throw InputError("give a scenario file, or steps such as 'corrupt: {count: 3}'");
  }
  if (!given.empty() && !options.scenario.empty()) throw InputError("give --scenario or steps");
  if (given.empty()) given = {options.scenario.empty() ? "-" : options.scenario};
  std::error_code ignored;
  const std::string& first = given.front();
  if (given.size() == 1 &&
      (first.find(':') == std::string::npos || std::filesystem::exists(first, ignored))) {
    return {read_scenario_text(first), origin_of(first)};
  }
  const bool whole =
      first.substr(std::min(first.find_first_not_of("{\" \n"), first.size())).starts_with("steps");
  std::string text;
  for (const std::string& step : given) text += (whole ? "" : "- ") + step + "\n";
  return {text, "argument"};
}

/// Makes all steps in one request, so that none is made if one is wrong.
int inject_into_agent(const LiveArguments& options, const ApiClient& client,
                      const Scenario& scenario, const std::string& node) {
  std::map<std::string, std::string> inputs;
  for (const Step& step : scenario.steps) {
    if (step.kind != Step::Kind::kSetInput) {
      reject("{}:{}: an agent takes only set-input; for other faults, use a coordinator",
             scenario.origin, step.line);
    }
    if (name_key(step.nodes.at(0)) != name_key(node)) {
      reject("{}:{}: this agent is the node '{}', not '{}'", scenario.origin, step.line,
             printable(node), printable(step.nodes[0]));
    }
    for (const auto& [name, text] : step.settings) inputs[name] = text.empty() ? "null" : text;
  }
  Json status = parse_answer(client.ask("PUT", "/v1/inputs", dump(inputs)), "settled");
  const double wait = options.wait_seconds.value_or(kUsualWaitSeconds);
  poll(Clock::now(), wait, [&] { return (status = status_from(client)).at("settled") == true; });
  print(options, status, status_text);
  return wait == 0 || status.at("settled") == true ? kExitLegal : kExitNotLegal;
}

int inject(const LiveArguments& options) {
  const auto [text, origin] = scenario_of(options);
  const Scenario scenario = parse_scenario(text, origin);
  const ApiClient client = options.client();
  const Json before = status_from(client, /*with_episodes=*/false);
  if (is_agent(before)) return inject_into_agent(options, client, scenario, before.at("node"));
  const double wait = options.wait_seconds.value_or(kUsualWaitSeconds);
  const Clock::time_point start = Clock::now();
  std::string answer;
  try {
    // Even without waiting, there is time for the first steps to be acknowledged.
    answer = client.ask("POST", fmt::format("/v1/faults?wait={}", std::max(wait, 2.0)), text,
                        std::chrono::seconds(std::llround(wait)));
  } catch (const InputError& error) {
    const std::string cause = error.what();
    if (!cause.starts_with("request:")) throw;
    throw InputError(origin + cause.substr(cause.find(':')));
  }
  bool settled = wait == 0;
  poll(start, wait, [&] {
    const Json brief = status_from(client, /*with_episodes=*/false);
    settled = brief.at("legal") == true || brief.at("paused") == true;
    return settled || brief.value("stuck", false);
  });

  Json receipt = parse_answer(answer, "applied");
  const Json after = status_from(client);
  receipt["legal"] = after.at("legal");
  if (after.value("stuck", false)) receipt["pinned_conflicts"] = after.at("pinned_conflicts");
  receipt["episodes"] = Json::array();
  for (const Json& episode : after.at("episodes")) {
    if (episode.at("episode") > before.at("episode_count")) receipt["episodes"].push_back(episode);
  }
  print(options, receipt, receipt_text);
  return settled ? kExitLegal : kExitNotLegal;
}

int watch(const LiveArguments& options) {
  Json last_setting;
  bool was_legal = false;
  std::uint64_t episodes = 0;
  options.client().follow("/v1/events", [&](std::string_view name, std::string_view data) {
    if (name == "round" && !options.rounds) return true;
    const Json event = parse_answer(data, name == "link"      ? "link"
                                          : name == "episode" ? "episode"
                                                              : "round");
    std::string line = event_line(name, event);
    // The status comes every second. It is shown if it has news that no other event has told of.
    if (is_agent(event)) {
      if (std::exchange(last_setting, line) == line && name == "status") return true;
    } else if (name == "status") {
      was_legal |= event.at("legal") == true || event.at("episode_count") > 0;
      const Json setting{was_legal, event.at("started"), event.at("paused"),
                         event.at("interval_seconds"), event.at("processes")};
      if (std::exchange(last_setting, setting) == setting) return true;
    }
    if (options.json) line = fmt::format("{{\"event\":\"{}\",{}\n", name, data.substr(1));
    if (std::fputs(line.c_str(), stdout) < 0 || std::fflush(stdout) != 0) return false;
    return name != "episode" || ++episodes != options.episodes;
  });
  return kExitLegal;
}

int control(const LiveArguments& options, const std::string& target) {
  const std::string answer = options.client().ask("POST", target, "", std::chrono::hours(1));
  return print(options, parse_answer(answer, "episode_count"), brief_status_text);
}

int resume(const LiveArguments& options) {
  if (options.interval_seconds) {
    options.client().ask("POST", fmt::format("/v1/pace?interval={}", *options.interval_seconds));
  }
  return control(options, "/v1/resume");
}

int step(const LiveArguments& options) {
  return control(options, fmt::format("/v1/step?rounds={}", options.step_count));
}

int inspect(const LiveArguments& options) {
  const std::string answer = options.client().get("/v1/nodes/" + percent_encoded(options.node));
  return print(options, parse_answer(answer, "registers"), actor_text);
}

}  // namespace

void add_live_commands(Flags& program) {
  const auto options = std::make_shared<LiveArguments>();
  const auto add = [&](const char* name, const char* description, const char* example,
                       int (*action)(const LiveArguments&)) {
    Flags flags = program.command(name, description);
    options->add_to(flags);
    flags.example(example);
    flags.run([options, action] { return action(*options); });
    return flags;
  };
  add("status", "Show a live network or an agent; the exit status is 0 if it is legal",
      "reknit status --wait 30", status)
      .number("--wait", "SECONDS", options->wait_seconds, 0.0, kLongestWaitSeconds,
              "First wait up to so long for it to be up and legal");

  Flags flags = add("inject", "Hit a live network with faults, and wait until it has healed",
                    "reknit inject 'corrupt: {count: 3}'", inject);
  flags.list("steps", "FILE|STEP", options->steps,
             "A scenario file, - for standard input, or steps such as 'corrupt: {count: 3}'");
  flags.text("--scenario", "FILE", options->scenario, "The same as FILE").yields_to("steps");
  flags.number("--wait", "SECONDS", options->wait_seconds, 0.0, kLongestWaitSeconds,
               "How long to wait for the healing; default 60");
  flags.example("reknit inject faults.yaml");

  flags = add("watch", "Print a live network's faults and episodes as they happen",
              "reknit watch --rounds", watch);
  flags.toggle("--rounds", options->rounds, "Also print each round of healing");
  flags.number<std::uint64_t>("--episodes", "N", options->episodes, 1, UINT32_MAX,
                              "Exit after so many episodes");

  add("inspect", "Show the registers and mailboxes of one live node", "reknit inspect 0", inspect)
      .text("node", "NODE", options->node, "Its name")
      .required();
  add("pause", "Stop a live network's rounds", "reknit pause",
      [](const LiveArguments& given) { return control(given, "/v1/pause"); });
  add("step", "Pause a live network, and run single rounds", "reknit step 5", step)
      .number<Round>("rounds", "N", options->step_count, 1, UINT32_MAX, "How many; default 1");
  add("resume", "Let a live network's rounds go on", "reknit resume --interval 0.2", resume)
      .number("--interval", "SECONDS", options->interval_seconds, 0.0, kLongestWaitSeconds,
              "From now on, the least time between two rounds");
}

}  // namespace reknit
