#include "coordinator/observer/configuration.hpp"

#include <algorithm>

namespace reknit {

Configuration::Configuration(Topology& topology, const Instance& instance, std::uint64_t seed)
    : topology_(topology), seed_(seed), is_dirty_(with_headroom(topology.id_limit())) {
  use(instance);
  // A node with clean registers reports nothing, and may be enabled all the same.
  for (NodeId node = 0; watch_ && node < topology.id_limit(); ++node) touch(node);
}

void Configuration::use(const Instance& instance) {
  instance_ = &instance;
  goal_ = &instance.goal();
  goal_with_inputs_ = dynamic_cast<const InputPredicate*>(goal_);
  two_hops_ = instance.spec().distance > 1;
  watch_.reset();
  if (instance.protocol() != nullptr) watch_.emplace(topology_, instance, seed_);
  around_ = Multiset(watch_ ? 0 : goal_->colors());
  tallies_ = Tallies(around_.colors());
  pin_ = instance.inputs().pin();
}

Color Configuration::output(NodeId node, Port port) const {
  const Color near = held(node, port);
  if (on_nodes() || near == kUndecided) return near;
  const Color far = held(topology_.neighbors(node)[port], topology_.far_port(node, port));
  return near == far ? near : kUndecided;
}

Outputs Configuration::snapshot() const {
  Outputs outputs{topology_.labels(), {}, instance_->spec().palette};
  for (NodeId node = 0; node < topology_.id_limit(); ++node) {
    if (!topology_.is_present(node)) continue;
    const Port count = on_nodes() ? 1 : topology_.degree(node);
    for (Port port = 0; port < count; ++port) {
      if (on_nodes() || !topology_.is_seam(node, port))
        outputs.values.push_back(output(node, port));
    }
  }
  return outputs;
}

void Configuration::set(NodeId node, Port port, Color value) {
  std::uint32_t& tag = topology_.tag(node, port);
  tag = (tag & ~kOutputMask) | std::min(value, kOutputMask);
  touch(node);
  if (on_nodes()) {
    // Nothing around it changes that a node is undecided.
    each_near(node, [this](NodeId near) {
      if (held(near) != kUndecided || watch_) touch(near);
    });
  } else {
    touch(topology_.neighbors(node)[port]);
  }
}

bool Configuration::set_word(NodeId node, std::uint32_t word, std::uint32_t value) {
  const bool news = watch_ && watch_->set_word(node, word, value);
  if (news) touch_around(node);
  return news;
}

void Configuration::touch_around(NodeId node) {
  touch(node);
  if (two_hops_ || watch_ || goal_with_inputs_ != nullptr)
    each_near(node, [this](NodeId near) { touch(near); });
}

void Configuration::retire(NodeId node, Port port) {
  set_status(node, port, Status::kOpen);
}

void Configuration::set_status(NodeId node, Port port, Status next) {
  if (next == Status::kContent && instance_->spec().is_off(held(node, port))) {
    off_.insert(node);
  } else if (!off_.empty()) {
    off_.erase(node);
  }
  const Status previous = status(node, port);
  if (previous == next) return;
  --counts_[static_cast<int>(previous)];
  ++counts_[static_cast<int>(next)];
  const auto store = [&](std::uint32_t& tag) {
    tag = (tag & kOutputMask) | static_cast<std::uint32_t>(next) << kStatusShift;
  };
  store(topology_.tag(node, port));
  if (!on_nodes()) {
    store(topology_.tag(topology_.neighbors(node)[port], topology_.far_port(node, port)));
  }
}

Configuration::Status Configuration::judge(Color own) const {
  return goal_->in_palette(own) && goal_->content(own, around_) ? Status::kContent
                                                                : Status::kUncontent;
}

void Configuration::judge_by(const Instance& instance) {
  use(instance);
  for (NodeId node = 0; node < topology_.id_limit(); ++node) touch(node);
}

void Configuration::refresh() {
  tallies_.forget();
  if (on_nodes()) {
    for (const NodeId node : dirty_) refresh_node(node);
  } else {
    refresh_edges();
  }
  for (const NodeId node : dirty_) is_dirty_[node] = false;
  dirty_.clear();
}

void Configuration::refresh_node(NodeId node) {
  if (pin_ != nullptr) refresh_pin(node, *pin_);
  bool content = watch_ && watch_->judge(node);
  const Color own = held(node);
  if (!topology_.is_present(node) || own == kUndecided) return retire(node);
  if (!watch_) {
    const auto each = [this, node, past = goal_->colors() + 1](auto add) {
      each_near(node, [&](NodeId near) { add(std::min(held(near), past)); });
    };
    Tally& around = two_hops_ ? tallies_.counted(each) : tallies_.of(topology_.degree(node), each);
    content = goal_->in_palette(own) &&
              (goal_with_inputs_ == nullptr
                   ? around.content(*goal_, own)
                   : goal_with_inputs_->content_with(record_of(topology_.inputs(node)), own, around.outputs()));
  }
  set_status(node, 0, content ? Status::kContent : Status::kUncontent);
}

void Configuration::refresh_pin(NodeId node, const Field& pin) {
  pinned_conflicts_.erase(node);
  const Color own = record_of(topology_.inputs(node))[pin];
  if (own == kUndecided) return;
  each_near(node, [&](NodeId near) {
    if (record_of(topology_.inputs(near))[pin] == own) pinned_conflicts_.emplace(node, near);
  });
}

// Each edge is judged from its end of higher degree, whose edges are counted once for all of them.
// Otherwise a hub would cost the square of its degree.
void Configuration::refresh_edges() {
  const auto rank = [&](NodeId node) { return std::pair(topology_.degree(node), node); };
  for (const NodeId node : dirty_) {
    load_edges_of(node);
    for (Port port = 0; port < topology_.degree(node); ++port) {
      const NodeId neighbor = topology_.neighbors(node)[port];
      if (rank(node) > rank(neighbor) || output(node, port) == kUndecided) {
        refresh_edge(node, port);
      } else if (neighbor >= is_dirty_.size() || !is_dirty_[neighbor]) {
        deferred_.emplace_back(neighbor, topology_.far_port(node, port));
      }
    }
  }
  std::ranges::sort(deferred_);
  for (std::size_t i = 0; i < deferred_.size(); ++i) {
    if (i == 0 || deferred_[i].first != deferred_[i - 1].first) load_edges_of(deferred_[i].first);
    refresh_edge(deferred_[i].first, deferred_[i].second);
  }
  deferred_.clear();
}

void Configuration::load_edges_of(NodeId node) {
  around_.clear();
  for (Port port = 0; port < topology_.degree(node); ++port) around_.add(output(node, port));
}

void Configuration::refresh_edge(NodeId loaded, Port port) {
  const Color own = output(loaded, port);
  if (own == kUndecided) return retire(loaded, port);
  const NodeId far = topology_.neighbors(loaded)[port];
  far_outputs_.clear();
  for (Port other = 0; other < topology_.degree(far); ++other) {
    if (other != topology_.far_port(loaded, port)) far_outputs_.push_back(output(far, other));
  }
  around_.remove(own);
  for (const Color color : far_outputs_) around_.add(color);
  set_status(loaded, port, judge(own));
  for (const Color color : far_outputs_) around_.remove(color);
  around_.add(own);
}

}  // namespace reknit
