#pragma once

#include <algorithm>
#include <nlohmann/json.hpp>

#include "coordinator/results/summary_json.hpp"
#include "tools/ui/report/scene.hpp"

namespace reknit {

/// Reads the registers of a protocol's nodes from the observer, for people.
class ProtocolView {
 public:
  /// The session must run a protocol, and outlive the view.
  explicit ProtocolView(const Session& session) : session_(session) {
    // A protocol does not tell which register it shows. It is the one that changes the output.
    const std::string zeros(protocol_.registers.bytes(), 0);
    output_of_zero_ = protocol_.output(record_of(zeros));
    for (const Layout::Place& place : protocol_.registers.places(kMostRegisters)) {
      if (watch_.search() != nullptr && place.offset >= watch_.search()->judged_bits) break;
      if (token_ && place.offset == token_->passed.field.offset) continue;
      const bool is_pointer = pointer_at(watch_.pointers(), place.offset) != nullptr;
      (is_pointer ? pointers_ : registers_).push_back(place);
      std::string bytes = zeros;
      if (place.max > 0) writable(bytes).write(place.offset, place.width, 1);
      if (protocol_.output(record_of(bytes)) != output_of_zero_)
        shown_ = shown_.value_or(place.offset);
    }
  }

  /// The names of the registers that are no pointers, and of the pointers. `shown` is the one that
  /// the output shows, as an index into those two lists end to end.
  Json describe() const {
    Json json{{"registers", Json::array()},
              {"pointers", Json::array()},
              {"output_of_zero", output_of_zero_},
              {"value_names", Json::array()}};
    const auto list = [&](const char* key, const Layout::Place& place) {
      if (place.offset == shown_) {
        json["shown"] = json["registers"].size() + json["pointers"].size();
        json["value_names"] = place.value_names;
      }
      json[key].push_back(place.name);
    };
    for (const Layout::Place& place : registers_) list("registers", place);
    for (const Layout::Place& place : pointers_) list("pointers", place);
    return json;
  }

  NodeDetail detail_of(NodeId node) const {
    NodeDetail detail{.node = node, .role = role_of(node)};
    const Neighborhood view = watch_.around(node, room_);
    for (const Layout::Place& place : registers_) {
      std::uint32_t value = std::min(view.registers.read(place.offset, place.width), place.max);
      if (token_ && place.offset == token_->absent.offset) value = token_->is_held(view) ? 0 : 1;
      detail.values.push_back(place.value_names.empty() ? std::to_string(value)
                                                        : place.value_names[value]);
    }
    for (const Layout::Place& place : pointers_)
      detail.targets.push_back(watch_.target(node, *pointer_at(watch_.pointers(), place.offset)));
    if (const GuardedRules* rules = session_.instance().rules()) {
      for (const GuardedRules::Rule& rule : rules->all_rules()) {
        if (may_fire(*rules, rule, view)) detail.rules.push_back(rule.name);
      }
    }
    return detail;
  }

  /// The node's output; but a token that is on its way counts as held by its receiver.
  Color output_of(NodeId node) const {
    if (token_ && shown_ == token_->absent.offset)
      return output_of_zero_ + (token_->is_held(watch_.around(node, room_)) ? 0 : 1);
    return session_.observer().configuration().output(node);
  }

 private:
  /// A label with more registers would hide its neighbours. The inspector has all of them.
  static constexpr std::size_t kMostRegisters = 8;

  std::string role_of(NodeId node) const {
    using enum Inputs::Declared::Kind;
    const ConstRecord inputs = record_of(session_.topology().inputs(node));
    const Inputs::Declared* place = protocol_.inputs.find(kRingPlace);
    const Inputs::Declared* root = protocol_.inputs.find(kRoot);
    if (place != nullptr ? inputs[place->field] == Ring::kFirst
                         : root != nullptr && inputs[root->field] != 0) {
      return "root";
    }
    const Inputs::Declared* id = protocol_.inputs.find(kId);
    if (id == nullptr) return "";
    const std::string number = std::to_string(inputs[id->field]);
    return number == session_.topology().name(node) ? "" : "id " + number;
  }

  const Session& session_;
  const Protocol& protocol_ = *session_.instance().protocol();
  const ProtocolWatch& watch_ = *session_.observer().configuration().watch();
  std::optional<Token> token_ = token_of(protocol_);
  std::vector<Layout::Place> registers_;
  std::vector<Layout::Place> pointers_;
  /// The offset of the register that the output shows.
  std::optional<std::uint64_t> shown_;
  Color output_of_zero_ = 0;
  mutable std::vector<NodeView> room_;
};

}  // namespace reknit
