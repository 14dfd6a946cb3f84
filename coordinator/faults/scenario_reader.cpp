#include <fmt/format.h>
#include <fmt/ranges.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <charconv>
#include <map>

#include "base/errors.hpp"
#include "base/text/input.hpp"
#include "coordinator/faults/scenario.hpp"
#include "graph/limits.hpp"

namespace reknit {
namespace {

using enum Step::Kind;
using Keys = std::map<std::string, YAML::Node>;

constexpr double kLongestPauseSeconds = 86400;

/// JSON spells a character past U+FFFF as two escapes, and YAML as one.
std::string join_surrogates(std::string text) {
  const auto unit = [&](std::size_t at) {
    unsigned value = 0;
    if (at + 6 > text.size() || text.compare(at, 2, "\\u") != 0) return 0U;
    std::from_chars(&text[at + 2], &text[at + 6], value, 16);
    return value;
  };
  for (std::size_t at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 2)) {
    const unsigned high = unit(at) - 0xD800;
    const unsigned low = unit(at + 6) - 0xDC00;
    if (high >= 0x400 || low >= 0x400) continue;
    text.replace(at, 12, fmt::format("\\U{:08X}", 0x10000 + (high << 10 | low)));
  }
  return text;
}

class Reader {
 public:
  Reader(const std::string& text, const std::string& origin) : origin_(origin), text_(text) {
    const std::size_t start = text.find_first_not_of(" \t\r\n");
    if (start != std::string::npos && (text[start] == '{' || text[start] == '[')) {
      text_ = join_surrogates(text);
    }
  }

  std::vector<Step> read() {
    std::vector<YAML::Node> documents;
    try {
      documents = YAML::LoadAll(text_);
    } catch (const YAML::Exception& error) {
      throw InputError(fmt::format("{}:{}: not valid YAML or JSON: {}", origin_,
                                   std::max(0, error.mark.line) + 1, error.msg));
    }
    if (documents.size() > 1 && !documents[1].IsNull()) {
      fail(documents[1], "a second document begins here; a scenario is one");
    }
    if (documents.empty() || documents[0].IsNull()) {
      throw InputError(origin_ + ":1: it is empty; a scenario starts with 'steps:'");
    }
    const YAML::Node& root = documents[0];
    if (root.IsSequence()) return steps(root, 1, 0);
    return steps(need(root, keys(root, {"steps"}), "steps"), 1, 0);
  }

 private:
  [[noreturn]] void fail(const YAML::Node& at, const std::string& cause) const {
    // A missing value is marked where the next token starts, which may be lines later.
    const int line = at.IsNull() && line_ > 0 ? static_cast<int>(line_) : at.Mark().line + 1;
    throw InputError(fmt::format("{}:{}: {}", origin_, std::max(line, 1), cause));
  }

  Keys keys(const YAML::Node& node, const std::vector<std::string_view>& known) const {
    const std::string list = fmt::format("{}", fmt::join(known, ", "));
    if (!node.IsMap()) fail(node, "expected a mapping with the keys " + list);
    Keys found;
    for (const auto& entry : node) {
      const std::string& key = entry.first.Scalar();
      if (std::ranges::find(known, key) == known.end()) {
        fail(entry.first, fmt::format("unknown key '{}'; expected {}", key, list));
      }
      if (!found.emplace(key, entry.second).second) {
        fail(entry.first, fmt::format("the key '{}' is given twice", key));
      }
    }
    return found;
  }

  YAML::Node need(const YAML::Node& node, const Keys& found, const std::string& key) const {
    if (!found.contains(key)) fail(node, fmt::format("the key '{}' is missing", key));
    return found.at(key);
  }

  std::string name(const YAML::Node& node) const {
    if (node.IsNull() && node.Mark().pos >= 0) {  // To YAML these are nothing; here they are names.
      for (const std::string word : {"null", "Null", "NULL", "~"}) {
        const auto at = std::min<std::size_t>(node.Mark().pos, text_.size());
        if (text_.compare(at, word.size(), word) == 0) return word;
      }
    }
    if (!node.IsScalar() || node.Scalar().empty()) fail(node, "expected a node's name");
    if (node.Scalar().size() > GraphLimits().name_bytes) fail(node, "the name is too long");
    return node.Scalar();
  }

  std::vector<std::string> names(const YAML::Node& node) const {
    if (!node.IsSequence()) fail(node, "expected a list of nodes, such as [a, b]");
    std::vector<std::string> list;
    for (const YAML::Node& item : node) list.push_back(name(item));
    return list;
  }

  template <typename Number>
  Number number(const YAML::Node& node, std::string_view what, Number least, Number most) const {
    const std::string& text = node.Scalar();
    Number value{};
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || stop != text.data() + text.size() ||
        !(value >= least && value <= most)) {
      fail(node, fmt::format("expected {} from {} to {}, and found '{}'", what, least, most, text));
    }
    return value;
  }

  bool silent(const Keys& parts) const {
    bool value = false;
    if (parts.contains("silent") && !YAML::convert<bool>::decode(parts.at("silent"), value)) {
      fail(parts.at("silent"), "expected true or false");
    }
    return value;
  }

  /// `runs` is how often the list will be played.
  std::vector<Step> steps(const YAML::Node& node, std::uint64_t runs, std::size_t depth) {
    if (!node.IsSequence()) fail(node, "expected a list of steps");
    if (depth > kMaxScenarioDepth) {
      fail(node, fmt::format("'repeat' is nested more than {} deep", kMaxScenarioDepth));
    }
    std::vector<Step> list;
    for (const YAML::Node& item : node) {
      list.push_back(step(item, runs, depth));
      count(item, runs * std::max<std::uint64_t>(1, list.back().nodes.size()));
    }
    return list;
  }

  void count(const YAML::Node& at, std::uint64_t more) {
    total_ += more;
    if (total_ > kMaxScenarioSteps) {
      fail(at, fmt::format("the scenario expands to more than {} steps", kMaxScenarioSteps));
    }
  }

  Step step(const YAML::Node& node, std::uint64_t runs, std::size_t depth) {
    std::vector<std::string_view> known;
    std::map<std::string_view, Step::Kind> kinds;
    for (int number = 0; number <= static_cast<int>(kRepeat); ++number) {
      const auto kind = static_cast<Step::Kind>(number);
      if (kinds.emplace(key_of(kind), kind).second) known.push_back(key_of(kind));
    }
    const Keys found = keys(node, known);
    if (found.size() != 1) fail(node, "a step has exactly one key; start each with '- '");
    const YAML::Node& body = found.begin()->second;
    line_ = static_cast<std::uint32_t>(node.Mark().line + 1);
    Step step{.kind = kinds.at(found.begin()->first), .line = line_};
    if (step.kind != kRepeat) {
      fill(step, body);
      return step;
    }
    const Keys parts = keys(body, {"times", "steps"});
    step.count = number<std::uint64_t>(need(body, parts, "times"), "times", 0, kMaxScenarioSteps);
    const std::uint64_t inner_runs = runs * std::max<std::uint64_t>(1, step.count);
    if (inner_runs > kMaxScenarioSteps) count(node, inner_runs);
    step.body = steps(need(body, parts, "steps"), inner_runs, depth + 1);
    return step;
  }

  void fill(Step& step, const YAML::Node& body) const {
    if (step.kind == kCorrupt || step.kind == kRewire) {
      fill_selection(step, body);
    } else if (step.kind == kSetOutput) {
      const Keys parts = keys(body, {"node", "neighbor", "value", "silent"});
      step.silent = silent(parts);
      step.nodes = {name(need(body, parts, "node"))};
      if (parts.contains("neighbor")) step.nodes.push_back(name(parts.at("neighbor")));
      step.value = number<Color>(need(body, parts, "value"), "an output", 0, UINT32_MAX);
    } else if (step.kind == kAddEdge || step.kind == kRemoveEdge) {
      step.nodes = names(body);
      if (step.nodes.size() != 2) fail(body, "an edge is a list of two nodes, such as [a, b]");
    } else if (step.kind == kAddNode) {
      const Keys parts = keys(body, {"id", "neighbors"});
      if (parts.contains("neighbors")) step.nodes = names(parts.at("neighbors"));
      step.nodes.insert(step.nodes.begin(), name(need(body, parts, "id")));
    } else if (step.kind == kRemoveNode) {
      step.nodes = {name(body)};
    } else if (step.kind == kWaitRounds && body.Scalar() == "legal") {
      step.kind = kWaitLegal;
    } else if (step.kind == kWaitRounds) {
      step.count = number<std::uint64_t>(body, "'legal', or a number of rounds", 0, 1'000'000'000);
    } else {
      const Keys parts =
          step.kind == kPause ? keys(body, {"process", "seconds"}) : keys(body, {"process"});
      step.process = number<ProcessId>(need(body, parts, "process"), "a process", 0, UINT32_MAX);
      if (step.kind != kPause) return;
      step.seconds = number(need(body, parts, "seconds"), "seconds", 0.0, kLongestPauseSeconds);
    }
  }

  void fill_selection(Step& step, const YAML::Node& body) const {
    const Keys parts = step.kind == kCorrupt ? keys(body, {"nodes", "count", "near", "silent"})
                                             : keys(body, {"nodes", "count", "near"});
    step.silent = silent(parts);
    if (parts.contains("nodes") == parts.contains("count") ||
        (parts.contains("nodes") && parts.contains("near"))) {
      fail(body, "give either 'nodes', or 'count' with or without 'near'");
    }
    if (parts.contains("nodes")) {
      step.nodes = names(parts.at("nodes"));
      if (step.nodes.empty()) fail(body, "the list of nodes is empty");
      return;
    }
    step.count = number<std::uint64_t>(parts.at("count"), "a count", 1, UINT32_MAX);
    if (parts.contains("near")) step.near = name(parts.at("near"));
  }

  const std::string& origin_;
  std::string text_;
  std::uint64_t total_ = 0;
  std::uint32_t line_ = 0;
};

}  // namespace

Scenario parse_scenario(const std::string& text, const std::string& origin) {
  if (text.size() > kMaxScenarioBytes) {
    throw InputError(fmt::format("{}: a scenario may have {} bytes at most; use 'repeat'", origin,
                                 kMaxScenarioBytes));
  }
  return {origin, Reader(text, origin).read()};
}

Scenario read_scenario(const std::string& path) {
  return parse_scenario(read_text(path), origin_of(path));
}

}  // namespace reknit
