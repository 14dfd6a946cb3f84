#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "base/text/column_names.hpp"
#include "base/text/encoding.hpp"
#include "base/text/input.hpp"
#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"
#include "coordinator/faults/scenario.hpp"
#include "coordinator/faults/scenario_yaml.hpp"
#include "graph/limits.hpp"

namespace reknit {
namespace {

using enum Step::Kind;

constexpr double kLongestPauseSeconds = 86400;

/// Points out a no-break space, which nobody can see, on the source's line or the one before it.
std::string no_break_space_near(const Source& source) {
  std::string hint;
  std::string_view rest = source.text;
  for (std::size_t number = 1; number <= source.line; ++number) {
    const std::string_view words = take_line(rest);
    if (number + 1 < source.line || words.find("\u00A0") >= words.find('#')) continue;
    hint = fmt::format(". Line {} has a no-break space (U+00A0): type a plain space there", number);
  }
  return hint;
}

/// Turns a document into steps, and refuses what is none.
class Reader {
 public:
  explicit Reader(Source& source) : source_(source) {
    for (int number = 0; number <= static_cast<int>(kRepeat); ++number) {
      const auto kind = static_cast<Step::Kind>(number);
      if (kinds_.emplace(key_of(kind), kind).second) step_keys_.push_back(key_of(kind));
    }
  }

  std::vector<Step> read(Document::Value root) {
    if (root.text().empty() && root.kind() < Document::Kind::kArray) {
      source_.line = 1;
      reject("it is empty; a scenario starts with 'steps:'");
    }
    return steps(root.is_array() ? root : need(root, keys(root, {"steps"}), "steps"), 1, 0);
  }

 private:
  using Value = Document::Value;
  using Keys = std::map<std::string_view, Value>;
  using KnownKeys = std::vector<std::string_view>;

  template <typename... Args>
  [[noreturn]] void fail(Value at, fmt::format_string<Args...> cause, Args&&... args) const {
    source_.line = at.line();
    reject(cause, std::forward<Args>(args)...);
  }

  static std::string shown(Value value) {
    const std::string text = excerpt(value.text());
    return "'" + text.substr(1, text.size() - 2) + "'";
  }

  static std::vector<Value> one_or_list(Value given) {
    return given.is_array() ? std::vector<Value>(given.begin(), given.end())
                            : std::vector<Value>(1, given);
  }

  /// With none `known`, any will do.
  Keys keys(Value mapping, const KnownKeys& known, std::size_t depth = 0) const {
    if (!mapping.is_object()) {
      if (known.empty()) fail(mapping, "expected a mapping of names to values");
      fail(mapping, "expected a mapping with the keys {}", fmt::join(known, ", "));
    }
    Keys found;
    for (const Value member : mapping) {
      const Value key = member.key();
      const std::string_view word = key.text();
      if (word != "<<" && !known.empty() && std::ranges::find(known, word) == known.end()) {
        fail(key, "unknown key {}; expected {}", shown(key), fmt::join(known, ", "));
      }
      if (!found.emplace(word, member).second) {
        fail(key, "the key '{}' is given twice", word);
      }
    }
    // YAML's merge key: the mapping's own keys win, and then those of the earlier source.
    if (const auto merge = found.extract("<<")) {
      if (depth == kMaxScenarioDepth) {
        fail(mapping, "'<<' is nested more than {} deep", kMaxScenarioDepth);
      }
      for (const Value source : one_or_list(merge.mapped()))
        found.merge(keys(source, known, depth + 1));
    }
    return found;
  }

  Value need(Value mapping, const Keys& found, std::string_view key) const {
    if (!found.contains(key)) fail(mapping, "the key '{}' is missing", key);
    return found.at(key);
  }

  std::string name(Value value) const {
    const std::string_view text = value.text();
    if (text.empty()) fail(value, "expected a node's name");
    if (text.size() > GraphLimits().name_bytes) fail(value, "the name is too long");
    return std::string(text);
  }

  /// In a `move`, an item may also say how its node moves.
  void add_names(Step& step, Value list) const {
    if (!list.is_array()) fail(list, "expected a list of nodes, such as [a, b]");
    step.nodes.reserve(step.nodes.size() + list.size());
    const bool moves = step.kind == kMove;
    for (const Value item : list)
      (moves && item.is_object()) ? add_mover(step, item) : step.nodes.push_back(name(item));
  }

  /// A scalar, or a list of them in brackets, or a mapping to them in braces.
  std::string setting(Value value) const {
    const auto scalar = [this](Value one) {
      if (one.is_array() || one.is_object()) fail(one, "expected a value, or a list of values");
      return one.text();
    };
    if (!value.is_array() && !value.is_object()) return std::string(scalar(value));
    std::vector<std::string> items;
    for (const Value item : value) {
      items.push_back(value.is_array() ? std::string(scalar(item))
                                       : fmt::format("{}:{}", item.key().text(), scalar(item)));
    }
    if (value.is_array()) return fmt::format("[{}]", fmt::join(items, ","));
    return fmt::format("{{{}}}", fmt::join(items, ","));
  }

  void add_settings(Step& step, const Keys& parts) const {
    for (const auto& [key, value] : parts) step.settings.emplace_back(key, setting(value));
  }

  template <typename Number>
  Number number(Value value, std::string_view what, Number least, Number most) const {
    std::string_view text = value.text();
    if (text.ends_with(".0")) text.remove_suffix(2);  // As programs write a whole number.
    if (const auto read = number_between(text, least, most)) return *read;
    fail(value, "expected {} from {} to {}, and found {}", what, least, most, shown(value));
  }

  bool silent(const Keys& parts) const {
    if (!parts.contains("silent")) return false;
    const Value value = parts.at("silent");
    const std::string word = lowercase(value.text());
    if (word == "true" || word == "yes" || word == "on") return true;
    if (word == "false" || word == "no" || word == "off") return false;
    fail(value, "expected true or false, and found {}", shown(value));
  }

  /// `runs` is how often the list will be played.
  std::vector<Step> steps(Value list, std::uint64_t runs, std::size_t depth) {
    if (!list.is_array()) fail(list, "expected a list of steps");
    if (depth > kMaxScenarioDepth) {
      fail(list, "'repeat' is nested more than {} deep", kMaxScenarioDepth);
    }
    std::vector<Step> read;
    read.reserve(std::count_if(list.begin(), list.end(), std::mem_fn(&Value::is_object)));
    for (const Value item : list) {
      read.push_back(step(item, runs, depth));
      count(item, runs * std::max<std::uint64_t>(1, read.back().nodes.size()));
    }
    return read;
  }

  void count(Value at, std::uint64_t more) {
    total_ += more;
    if (total_ > kMaxScenarioSteps) {
      fail(at, "the scenario expands to more than {} steps", kMaxScenarioSteps);
    }
  }

  Step step(Value item, std::uint64_t runs, std::size_t depth) {
    const Keys found = keys(item, step_keys_);
    if (found.size() != 1) fail(item, "a step has exactly one key; start each with '- '");
    const auto [key, body] = *found.begin();
    Step step{.kind = kinds_.at(key), .line = item.line()};
    if (step.kind == kRepeat) {
      const Keys parts = keys(body, {"times", "steps"});
      step.count = number<std::uint64_t>(need(body, parts, "times"), "times", 0, kMaxScenarioSteps);
      const std::uint64_t inner_runs = runs * std::max<std::uint64_t>(1, step.count);
      if (inner_runs > kMaxScenarioSteps) count(item, inner_runs);
      step.body = steps(need(body, parts, "steps"), inner_runs, depth + 1);
    } else if (step.kind == kCorrupt || step.kind == kRewire) {
      fill_selection(step, body);
    } else if (step.kind == kSetOutput) {
      const Keys parts = take_node(step, body, {"node", "neighbor", "value", "silent"});
      step.silent = silent(parts);
      step.value = number<Color>(need(body, parts, "value"), "an output", 0, UINT32_MAX);
    } else if (step.kind == kSetInput) {
      add_settings(step, take_node(step, body, {}));
      if (step.settings.empty()) fail(body, "name an input, as in {{node: a, allowed: [1, 6]}}");
    } else if (step.kind == kSetRegister) {
      const Keys parts = take_node(step, body, {"node", "neighbor", "field", "value"});
      step.settings = {{setting(need(body, parts, "field")), setting(need(body, parts, "value"))}};
    } else if (step.kind == kMove) {
      add_names(step, body);
    } else if (step.kind == kSetWeight || (step.kind == kAddEdge && body.is_object())) {
      fill_edge(step, body, keys(body, {}));
      if (step.settings.empty() && step.kind == kSetWeight)
        fail(body, "give the weight, as in {{between: [a, b], weight: 3}}");
    } else if (step.kind == kAddEdge || step.kind == kRemoveEdge) {
      add_names(step, body);
      if (step.nodes.size() != 2) fail(body, "an edge is a list of two nodes, such as [a, b]");
    } else if (step.kind == kAddNode) {
      const Keys parts = take_node(step, body, {"id", "neighbors", "inputs"});
      if (parts.contains("inputs")) add_settings(step, keys(parts.at("inputs"), {}));
      if (parts.contains("neighbors")) add_names(step, parts.at("neighbors"));
    } else if (step.kind == kRemoveNode) {
      step.nodes = {name(body)};
    } else if (step.kind == kSetLink) {
      fill_link(step, body);
    } else if (step.kind == kFreeze) {
      step.seconds = seconds(body, take_node(step, body, {"node", "seconds"}));
    } else if (step.kind == kWaitRounds && column_key(body.text()) == "legal") {
      step.kind = kWaitLegal;
    } else if (step.kind == kWaitRounds) {
      step.count = number<std::uint64_t>(body, "'legal', or a number of rounds", 0, 1'000'000'000);
    } else {
      const Keys parts =
          step.kind == kPause ? keys(body, {"process", "seconds"}) : keys(body, {"process"});
      step.process = number<ProcessId>(need(body, parts, "process"), "a process", 0, UINT32_MAX);
      if (step.kind == kPause) step.seconds = seconds(body, parts);
    }
    return step;
  }

  /// Adds the node under the first of the `known` keys, and any neighbour. Returns the other keys.
  Keys take_node(Step& step, Value body, const KnownKeys& known) const {
    Keys parts = keys(body, known);
    const std::string_view key = known.empty() ? "node" : known[0];
    step.nodes.push_back(name(need(body, parts, key)));
    parts.erase(key);
    if (!known.empty() && parts.contains("neighbor"))
      step.nodes.push_back(name(parts.at("neighbor")));
    return parts;
  }

  double seconds(Value body, const Keys& parts) const {
    return number(need(body, parts, "seconds"), "seconds", 0.0, kLongestPauseSeconds);
  }

  std::vector<std::uint32_t> draws(const Keys& parts, std::string_view key) const {
    std::vector<std::uint32_t> all;
    if (!parts.contains(key)) return all;
    for (const Value item : one_or_list(parts.at(key)))
      all.push_back(number<std::uint32_t>(item, "a number", 0, UINT32_MAX));
    return all;
  }

  void add_mover(Step& step, Value item) const {
    const Keys parts = take_node(step, item, {"node", "rule", "choices", "coins"});
    const Step::Dictated how{parts.contains("rule") ? setting(parts.at("rule")) : "",
                             draws(parts, "choices"), draws(parts, "coins")};
    if (!step.dictated.emplace(step.nodes.back(), how).second)
      fail(item, "that node's move is given twice");
  }

  void fill_edge(Step& step, Value body, Keys parts) const {
    add_names(step, need(body, parts, "between"));
    if (step.nodes.size() != 2) fail(body, "'between' is a list of two nodes");
    parts.erase("between");
    add_settings(step, parts);
  }

  void fill_link(Step& step, Value body) const {
    const Keys parts =
        keys(body, {"between", "node", "delay", "jitter", "loss", "repeat", "damage"});
    if (parts.contains("between") == parts.contains("node"))
      fail(body, "give either 'between: [a, b]' or 'node: a'");
    parts.contains("node") ? add_settings(step, take_node(step, body, {}))
                           : fill_edge(step, body, parts);
    if (parts.size() == 1) fail(body, "name a setting, as in {{node: a, delay: 500ms, loss: 0.3}}");
  }

  void fill_selection(Step& step, Value body) const {
    const Keys parts = step.kind == kCorrupt ? keys(body, {"nodes", "count", "near", "silent"})
                                             : keys(body, {"nodes", "count", "near"});
    step.silent = silent(parts);
    if (parts.contains("nodes") == parts.contains("count") ||
        (parts.contains("nodes") && parts.contains("near"))) {
      fail(body, "give either 'nodes', or 'count' with or without 'near'");
    }
    if (parts.contains("nodes")) {
      add_names(step, parts.at("nodes"));
      if (step.nodes.empty()) fail(body, "the list of nodes is empty");
      return;
    }
    step.count = number<std::uint64_t>(parts.at("count"), "a count", 1, UINT32_MAX);
    if (parts.contains("near")) step.near = name(parts.at("near"));
  }

  Source& source_;
  std::map<std::string_view, Step::Kind> kinds_;
  KnownKeys step_keys_;
  std::uint64_t total_ = 0;
};

}  // namespace

Scenario parse_scenario(const std::string& text, const std::string& origin) {
  if (text.size() > kMaxScenarioBytes) {
    reject("{}: a scenario may have {} bytes at most; use 'repeat'", origin, kMaxScenarioBytes);
  }
  std::string decoded = to_utf8(text, origin).text;
  // The code fence of a scenario that was copied from a page becomes two comments.
  if (const std::size_t close = decoded.rfind("\n```");
      decoded.starts_with("```") && close != decoded.npos)
    decoded[0] = decoded[close + 1] = '#';
  Source source{decoded, 8 * kMaxScenarioDepth};  // A `repeat` takes three levels.
  try {
    return {origin, Reader(source).read(parse_json_or_yaml(source).root())};
  } catch (const InputError& error) {
    reject("{}:{}: {}{}", origin, source.line, error.what(), no_break_space_near(source));
  }
}

std::string read_scenario_text(const std::string& path) {
  std::string guess;
  std::string text = decode_text(read_bytes(path), origin_of(path), &guess);
  if (!guess.empty()) {
    fmt::print(stderr, "{}: not UTF-8, so read as {} (save it as UTF-8 if that is wrong)\n",
               origin_of(path), guess);
  }
  return text;
}

Scenario read_scenario(const std::string& path) {
  return parse_scenario(read_scenario_text(path), origin_of(path));
}

}  // namespace reknit
