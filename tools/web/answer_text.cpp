#include "tools/web/answer_text.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "base/errors.hpp"

namespace reknit {
namespace {

constexpr std::size_t kShownItems = 12;
constexpr std::size_t kShownEpisodes = 5;

std::string shown(const Json& value) {
  if (!value.is_string()) return dump(value);
  std::string text = value;
  std::ranges::replace_if(
      text, [](unsigned char byte) { return byte < ' ' || byte == 0x7f; }, '?');
  return text;
}

/// Replaces each {key} in `pattern` with the object's value.
std::string filled(std::string_view pattern, const Json& object) {
  std::string text;
  for (std::size_t open = 0; (open = pattern.find('{')) != std::string_view::npos;) {
    const std::size_t close = pattern.find('}');
    text += pattern.substr(0, open);
    text += shown(object.at(std::string(pattern.substr(open + 1, close - open - 1))));
    pattern.remove_prefix(close + 1);
  }
  return text.append(pattern);
}

/// The first few, and how many more of `count` there are.
std::string listed(const Json& items, std::size_t count, std::string (*show)(const Json&),
                   std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), kShownItems); ++i) {
    text.append(i > 0 ? separator : "").append(show(items[i]));
  }
  if (count > kShownItems) text += fmt::format("{}and {} more", separator, count - kShownItems);
  return text;
}

std::string fault_text(const Json& fault) {
  Json targets = fault.at("nodes");
  if (fault.contains("process")) targets.push_back(filled("process {process}", fault));
  for (const Json& process : fault.value("processes", Json::array())) targets.push_back(process);
  return shown(fault.at("kind")) + " " + listed(targets, targets.size(), shown, " ");
}

std::string episode_text(const Json& episode) {
  if (episode.contains("frames")) {
    return filled(
        "episode {episode}: healed in {simulated_seconds} simulated s and {frames} frames; "
        "k {faulty_nodes}, changed {changed}, radius {radius}\n",
        episode);
  }
  return filled(episode.at("recovery_rounds") == 1
                    ? "episode {episode}: healed in 1 round"
                    : "episode {episode}: healed in {recovery_rounds} rounds",
                episode) +
         filled("; k {faulty_nodes}, changed {changed}, radius {radius}", episode) +
         (episode.at("radius_bound").is_null() ? "\n" : filled(" (< {radius_bound})\n", episode));
}

std::string verdict(const Json& status) {
  const bool some_down = status.value("nodes_down", 0) > 0;
  if (status.at("legal") == true)
    return some_down ? filled("legal, but NODES DOWN: {nodes_down}", status) : "legal";
  if (!status.value("started", true)) return "waiting for node processes";
  if (status.value("nodes", 1) == 0)
    return some_down ? "NOT LEGAL (every node is down)" : "waiting for nodes";
  return filled("NOT LEGAL ({undecided} undecided, {uncontent} uncontent)", status);
}

std::string parameters_text(const Json& status) {
  if (status.contains("palette"))
    return fmt::format("{} values, {} off", status.at("palette").size(), shown(status.at("off")));
  return filled(status.contains("daemon") ? "{daemon} daemon" : "{sync}, {colors} colours", status);
}

std::string member_text(const Json& member) {
  std::string state = filled("up, pid {pid} at {address}", member);
  if (member.value("left", false)) {
    state = "has left";
  } else if (member.at("up") == false) {
    state =
        shown(member.at("failure")).empty() ? "has not joined" : filled("DOWN: {failure}", member);
  }
  return fmt::format("  process {:<4} {:<16} {}\n", shown(member.at("process")),
                     shown(member.at("name")), state);
}

std::string fields_text(const Json& fields) {
  std::string text;
  for (const Json& field : fields) text += filled(" {name}={value}", field);
  return text + "\n";
}

std::string output_text(const Json& object) {
  if (!object.contains("output")) return "\n";
  if (object.at("state") == "undecided") return ": undecided\n";
  if (!object.contains("value")) return filled(": output {output}, {state}\n", object);
  return filled(object.at("value").is_null() ? ": off, {state}\n" : ": value {value}, {state}\n",
                object);
}

std::string conflicts_text(const Json& json) {
  std::string text;
  for (const Json& conflict : json.value("pinned_conflicts", Json::array())) {
    text += listed(conflict.at("nodes"), 2, shown, " and ") +
            filled(" are both pinned to {value}: a conflict that cannot heal\n", conflict);
  }
  return text;
}

std::string decision_text(const Json& node) {
  std::string pattern = "{node}: {state}";
  if (node.at("state") == "decided") {
    pattern = node.contains("edges")       ? "{node}: edges {edges}"
              : node.at("value").is_null() ? "{node}: output {output}"
                                           : "{node}: value {value}";
  }
  return filled(pattern, node) + (node.at("settled") == true ? ", settled" : ", not settled") +
         (node.at("vouched") == true ? ", vouched for\n" : ", not vouched for\n");
}

std::string neighbor_text(const Json& neighbor) {
  std::string text = filled("link to {name}: {link}", neighbor);
  if (!neighbor.at("output").is_null()) {
    text +=
        filled(neighbor.at("value").is_null() ? ", output {output}" : ", value {value}", neighbor);
  }
  if (neighbor.at("clashes") == true) text += ", CLASHES";
  if (!neighbor.at("cause").is_null()) return text + filled(" ({cause})\n", neighbor);
  if (const Json& rtt = neighbor.at("rtt_seconds"); rtt.is_number())
    text += fmt::format(", round trip {:.3g} ms", 1000 * rtt.get<double>());
  return text + "\n";
}

}  // namespace

std::string error_in(std::string_view json) {
  const Json refusal = Json::parse(json, nullptr, false);
  if (!refusal.contains("error")) return "";
  return filled(refusal.contains("applied_count")
                    ? "{error} (steps applied before that: {applied_count})"
                    : "{error}",
                refusal);
}

Json parse_answer(std::string_view text, const char* expected_key) {
  Json json = Json::parse(text, nullptr, false);
  if (json.contains(expected_key) || is_agent(json)) return json;
  throw SystemError("the server does not answer as a reknit coordinator would; check --http");
}

bool is_agent(const Json& status) {
  return status.contains("vouched");
}

std::string brief_status_text(const Json& status) {
  return filled("round {round}: ", status) + verdict(status) +
         (status.value("edges_down", 0) > 0 ? filled(", EDGES DOWN: {edges_down}", status) : "") +
         (status.at("paused") == true ? ", paused" : "") +
         (status.at("interval_seconds") > 0 ? filled(", {interval_seconds} s a round", status)
                                            : "") +
         filled("; nodes {nodes}, edges {edges}, processes {processes}", status) +
         (status.value("spares", 0) > 0 ? filled(", spares {spares}\n", status) : "\n");
}

std::string status_text(const Json& json) {
  if (is_agent(json)) {
    std::string text = decision_text(json) + filled("{algorithm}, inputs {inputs}\n", json);
    for (const Json& neighbor : json.at("neighbors")) text += "  " + neighbor_text(neighbor);
    return text;
  }
  std::string text = brief_status_text(json) + shown(json.at("algorithm")) +
                     (json.at("line_graph") == true ? " on the line graph" : "") + " (" +
                     parameters_text(json) + filled("), seed {seed}, digest {digest}\n", json);
  const Json& members = json.at("members");
  for (const Json& member : members) {
    if (members.size() <= kShownItems || member.at("up") == false) text += member_text(member);
  }
  for (const Json& link : json.at("cut_links")) {
    text += fmt::format("  processes {} and {} cannot reach each other\n", shown(link.at(0)),
                        shown(link.at(1)));
  }
  for (const Json& edge : json.value("down_edges", Json::array()))
    text += fmt::format("  the edge between {} has no link\n", listed(edge, 2, shown, " and "));
  for (const Json& link : json.value("troubled_links", Json::array())) {
    text += filled("  the link from {node} to {neighbor} is {link}", link) +
            (link.at("cause").is_null() ? "\n" : filled(": {cause}\n", link));
  }
  text += conflicts_text(json);
  if (json.contains("trace")) {
    text += filled(
        "trace at time {time} of {last_time}: {link_changes} link changes, {retunes} retunes\n",
        json.at("trace"));
  }
  const Json& episodes = json.at("episodes");
  for (std::size_t age = std::min(episodes.size(), kShownEpisodes); age > 0; --age) {
    text += episode_text(episodes[episodes.size() - age]);
  }
  for (const Json& violation : json.at("violations")) {
    text += filled("broken guarantee in round {round}: {description}\n", violation);
  }
  return text;
}

std::string receipt_text(const Json& json) {
  const auto step_text = [](const Json& step) {
    return filled("round {round}: ", step) + fault_text(step);
  };
  std::string text = listed(json.at("applied"), json.at("applied_count"), step_text, "\n");
  if (!text.empty()) text += "\n";
  for (const Json& episode : json.at("episodes")) text += episode_text(episode);
  if (json.at("finished") == false) return text + "the scenario goes on\n";
  if (json.contains("pinned_conflicts")) return text + conflicts_text(json);
  return text + (json.at("legal") == true ? "legal\n" : "not legal yet\n");
}

std::string actor_text(const Json& json) {
  std::string text =
      filled(shown(json.at("label")).empty() ? "node {id}" : "node {id} ({label})", json) +
      filled(" in process {process}, round {round}", json) + output_text(json);
  if (json.contains("inputs")) text += filled("  inputs: {inputs}\n", json);
  if (json.contains("rule")) text += filled("  enabled: {rule}\n", json);
  text += "  registers:" + fields_text(json.at("registers"));
  for (const Json& port : json.at("ports")) {
    text += filled("  port {port} to {neighbor}", port) + output_text(port);
    if (!port.at("registers").empty()) text += "    registers:" + fields_text(port.at("registers"));
    text += "    inbox:" + fields_text(port.at("inbox"));
  }
  if (json.at("degree") > json.at("ports").size())
    text += filled("  ... of {degree} ports\n", json);
  return text;
}

std::string event_line(std::string_view name, const Json& json) {
  if (name == "link") return neighbor_text(json);
  if (is_agent(json)) return decision_text(json);
  if (name == "status") return brief_status_text(json);
  if (name == "episode") return episode_text(json);
  return filled("round {round}: ", json) +
         (name == "faults" ? listed(json.at("faults"), json.at("count"), fault_text, ", ")
                           : verdict(json)) +
         "\n";
}

}  // namespace reknit
