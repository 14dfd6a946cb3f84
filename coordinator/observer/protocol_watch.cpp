#include "coordinator/observer/protocol_watch.hpp"

#include <algorithm>
#include <utility>

namespace reknit {

ProtocolWatch::ProtocolWatch(const Topology& topology, const Instance& instance, std::uint64_t seed)
    : ProtocolState(topology, *instance.protocol()),
      protocol_(*instance.protocol()),
      rules_(instance.rules()),
      search_(dynamic_cast<const LocalSearch*>(&protocol_)),
      daemon_(instance.spec().daemon),
      seed_(seed) {}

std::span<const NodeId> ProtocolState::nodes() const {
  present_.clear();
  for (NodeId node = 0; node < topology_.id_limit(); ++node) {
    if (topology_.is_present(node)) present_.push_back(node);
  }
  return present_;
}

std::vector<ProtocolWatch::Arrow> ProtocolWatch::arrows(NodeId node) const {
  std::vector<Arrow> found;
  if (pointers().empty()) return found;
  for (Layout::Place& place : protocol_.registers.places()) {
    if (const Pointer* pointer = pointer_at(pointers(), place.offset))
      found.push_back({std::move(place.name), target(node, *pointer)});
  }
  return found;
}

std::string_view ProtocolState::registers(NodeId node) const {
  const std::size_t first = node * blank_.size();
  return first < registers_.size() ? std::string_view(registers_).substr(first, blank_.size())
                                   : blank_;
}

void ProtocolState::set_registers(NodeId node, std::string_view bytes) {
  registers_.resize(std::max(registers_.size(), (node + 1) * blank_.size()));
  registers_.replace(node * blank_.size(), blank_.size(), bytes.empty() ? blank_ : bytes);
}

bool ProtocolWatch::set_word(NodeId node, std::uint32_t word, std::uint32_t value) {
  const std::uint64_t offset = std::uint64_t{word} * Program::kStateWordBits;
  if (offset >= protocol_.registers.bits()) return false;
  const auto width = static_cast<unsigned>(
      std::min<std::uint64_t>(Program::kStateWordBits, protocol_.registers.bits() - offset));
  value &= (1U << width) - 1;
  std::string bytes(registers(node));
  if (record_of(bytes).read(offset, width) == value) return false;
  writable(bytes).write(offset, width, value);
  set_registers(node, bytes);
  return true;
}

bool ProtocolWatch::judge(NodeId node) {
  legitimate_.reset();
  const Neighborhood view = around(node, room_);
  const bool present = topology_.is_present(node);
  if (rules_ != nullptr) set_enabled(node, present && rules_->enabled(view) != nullptr);
  if (search_ != nullptr) shares_.set(node, present ? search_->share_of_cost(view) : 0);
  return present && is_content(protocol_, view);
}

bool ProtocolWatch::is_legitimate() {
  if (!legitimate_) legitimate_ = topology_.node_count() == 0 || protocol_.legitimate(*this);
  return *legitimate_;
}

void ProtocolWatch::set_enabled(NodeId node, bool enabled) {
  places_.resize(topology_.id_limit(), kNotEnabled);
  due_in_.resize(topology_.id_limit());
  if (enabled == (places_[node] != kNotEnabled)) return;
  if (enabled) {
    places_[node] = static_cast<std::uint32_t>(enabled_.size());
    return enabled_.push_back(node);
  }
  const NodeId last = enabled_.back();
  enabled_[places_[last] = places_[node]] = last;
  enabled_.pop_back();
  places_[node] = kNotEnabled;
  if (due_ > 0 && std::exchange(due_in_[node], 0) == total.rounds) --due_;
}

void ProtocolWatch::restart() {
  since_fault = {};
  idle_rounds = 0;
  due_ = 0;
}

void ProtocolWatch::dictate(Round round, Dictation chosen) {
  dictated_ = round;
  chosen_ = std::move(chosen);
}

bool ProtocolWatch::moves(NodeId node, Round round) {
  if (round == dictated_) {
    const auto found = chosen_.find(node);
    return found != chosen_.end() &&
           (!found->second.rule || found->second.rule_for(*rules_, around(node, room_)) != nullptr);
  }
  if (daemon_.kind == Daemon::Kind::kLocallyCentral)
    return Daemon::outdraws(seed_, round, node, neighbors(node));
  return daemon_.offers_move({ClockCoins(seed_, node), round, 0});
}

void ProtocolWatch::count(Round round) {
  movers_.clear();
  if (round != dictated_ && daemon_.kind == Daemon::Kind::kCentral) {
    const NodeId drawn = ClockCoins::drawn(seed_, round, daemon_.nodes);
    if (drawn < places_.size() && places_[drawn] != kNotEnabled) movers_.push_back(drawn);
  } else {
    std::ranges::copy_if(enabled_, std::back_inserter(movers_),
                         [&](NodeId node) { return moves(node, round); });
  }
  if (movers_.empty()) return void(idle_rounds += !enabled_.empty());

  for (Effort* effort : {&total, &since_fault}) {
    ++effort->steps;
    effort->moves += movers_.size();
    effort->rounds += due_ == 0;
  }
  if (due_ == 0) {
    for (const NodeId node : enabled_) due_in_[node] = total.rounds;
    due_ = enabled_.size();
  }
  for (const NodeId node : movers_) due_ -= std::exchange(due_in_[node], 0) == total.rounds;
}

}  // namespace reknit
