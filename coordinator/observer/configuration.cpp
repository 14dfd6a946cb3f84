#include "coordinator/observer/configuration.hpp"

#include <algorithm>
#include <array>

#include "node/lcl/predicates.hpp"
#include "node/runtime/fetch.hpp"

namespace reknit {
namespace {

/// Up to this degree, counting the edges of a node anew costs less than deferring the edge to it.
constexpr Port kLowDegree = 8;
/// At distance 2, a node of a higher degree has its neighbours' outputs counted once a refresh.
constexpr Port kHubDegree = 64;

/// In is_dirty_: the node's output, edges or inputs have changed, so its neighbours are judged too.
constexpr std::uint8_t kChanged = 2;

/// So many changes are judged before their neighbours are, which are then still in the cache.
constexpr std::size_t kNodesPerBlock = 4096;

/// Visits nodes[begin..end). Judging mostly waits for memory, so a node's extent, its ports and its
/// neighbours' tags are asked for in turn, each some visits before it is needed.
template <Labels kLabels, typename Visit>
void each_fetched(Topology& topology, const std::vector<NodeId>& nodes, std::size_t begin,
                  std::size_t end, const Visit& visit) {
  constexpr std::size_t kLead = 12;
  constexpr std::size_t kMostFetched = 32;
  constexpr bool kOnNodes = kLabels == Labels::kNodes;
  const std::uint32_t* const tags = topology.tags();
  for (std::size_t i = begin; i < end; ++i) {
    if (i + 3 * kLead < end) {
      fetch(&topology.extent(nodes[i + 3 * kLead]));
      const NodeId later = nodes[i + 2 * kLead];
      fetch(topology.neighbors(later).data());
      if (!kOnNodes) {
        fetch(tags + topology.extent(later).first);
        fetch(topology.far_ports() + topology.extent(later).first);
      }
      const auto some_near = [&](std::size_t place) {
        const std::span<const NodeId> around = topology.neighbors(nodes[place]);
        return around.first(std::min(around.size(), kMostFetched));
      };
      if (!kOnNodes) {
        for (const NodeId near : some_near(i + kLead)) fetch(&topology.extent(near));
      }
      for (const NodeId near : some_near(i + kLead / 2))
        fetch(tags + (kOnNodes ? near : topology.extent(near).first));
    }
    visit(nodes[i]);
  }
}

}  // namespace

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
  is_proper_ = dynamic_cast<const Proper*>(goal_) != nullptr;
  hubs_.forget_all();
  watch_.reset();
  if (instance.protocol() != nullptr)
    watch_ = std::make_unique<ProtocolWatch>(topology_, instance, seed_);
  around_ = Multiset(watch_ ? 0 : goal_->colors());
  tallies_ = Tallies(around_.colors());
  pin_ = instance.inputs().pin();
}

Outputs Configuration::snapshot() const {
  Outputs outputs{topology_.labels(), {}, instance_->spec().palette};
  for (NodeId node = 0; node < topology_.id_limit(); ++node) {
    if (!topology_.is_present(node)) continue;
    for (Port port = 0; port < topology_.output_count(node); ++port) {
      if (on_nodes() || !topology_.is_seam(node, port))
        outputs.values.push_back(output(node, port));
    }
  }
  return outputs;
}

void Configuration::expect(std::span<const OutputChange> changes) {
  for (const OutputChange& change : changes) {
    if (change.node >= topology_.id_limit()) continue;
    fetch(tags_of(change.node).data());
    fetch(topology_.neighbors(change.node).data());
  }
}

void Configuration::set(NodeId node, Port port, Color value) {
  std::uint32_t& tag = topology_.tag(node, port);
  tag = (tag & ~kOutputMask) | std::min(value, kOutputMask);
  touch(node);
  is_dirty_[node] = kChanged;
  if (!on_nodes()) touch(topology_.neighbors(node)[port]);
  dirty_.size() > kNodesPerBlock ? hubs_.forget_all() : hubs_.on_output(node);
}

void Configuration::remove_edge(NodeId node, Port port) {
  if (!on_nodes()) retire(node, port);
  const NodeId other = topology_.neighbors(node)[port];
  touch(node);
  touch(other);
  hubs_.on_dropping(node, port);
  hubs_.on_dropping(other, topology_.far_port(node, port));
}

Tally& Configuration::tally_around(NodeId node, const auto& each) {
  const Port degree = topology_.degree(node);
  if (PortTally::pays(degree, goal_->colors()) && dirty_.size() <= kNodesPerBlock)
    return hub_tally_ = Tally(&hubs_.around(node, goal_->colors()));
  return tallies_.of(degree, each);
}

bool Configuration::set_word(NodeId node, std::uint32_t word, std::uint32_t value) {
  const bool news = watch_ && watch_->set_word(node, word, value);
  if (news) touch_around(node);
  return news;
}

void Configuration::touch_inputs(NodeId node) {
  touch(node);
  is_dirty_[node] = kChanged;
}

void Configuration::touch_around(NodeId node) {
  touch(node);
  // refresh() touches the neighbours, once however many faults reach the node.
  if (two_hops_ || watch_) is_dirty_[node] = kChanged;
}

void Configuration::touch_near(NodeId node) {
  for (const NodeId neighbor : topology_.neighbors(node)) {
    touch(neighbor);
    if (!two_hops_) continue;
    if (topology_.degree(neighbor) > kHubDegree && !touched_hubs_.insert(neighbor).second) continue;
    for (const NodeId further : topology_.neighbors(neighbor)) touch(further);
  }
}

void Configuration::each_output_near(NodeId node, const auto& add) {
  const auto output_of = [this, past = goal_->colors() + 1](NodeId one) {
    return std::min(held(one), past);
  };
  for (const NodeId neighbor : topology_.neighbors(node)) {
    add(output_of(neighbor), 1);
    if (!two_hops_) continue;
    if (topology_.degree(neighbor) <= kHubDegree) {
      for (const NodeId further : topology_.neighbors(neighbor))
        add(output_of(further), further != node);
      continue;
    }
    std::map<Color, std::uint32_t>& counts = outputs_at_hubs_[neighbor];
    if (counts.empty()) {
      for (const NodeId further : topology_.neighbors(neighbor)) ++counts[output_of(further)];
    }
    for (const auto& [color, times] : counts) add(color, times - (color == output_of(node)));
  }
}

void Configuration::retire(NodeId node, Port port) {
  set_status(node, port, Status::kOpen);
}

void Configuration::set_status(NodeId node, Port port, Status next) {
  if (next == Status::kContent &&
      (held(node, port) == kUndecided || instance_->spec().is_off(held(node, port)))) {
    off_.insert(node);
  } else if (!off_.empty()) {
    off_.erase(node);
  }
  const Status previous = status(node, port);
  if (previous == next) return;
  count(previous, next);
  const auto store = [&](std::uint32_t& tag) {
    tag = (tag & (kAgreed | kOutputMask)) | static_cast<std::uint32_t>(next) << kStatusShift;
  };
  store(topology_.tag(node, port));
  if (!on_nodes()) {
    store(topology_.tag(topology_.neighbors(node)[port], topology_.far_port(node, port)));
  }
}

void Configuration::count(Status previous, Status next) {
  if (previous == next) return;
  --counts_[static_cast<int>(previous)];
  ++counts_[static_cast<int>(next)];
}

void Configuration::judge_by(const Instance& instance) {
  use(instance);
  for (NodeId node = 0; node < topology_.id_limit(); ++node) touch(node);
}

bool Configuration::is_far_from_legal() {
  // The share pays for the search, which passes each node once between two calls of refresh().
  constexpr std::size_t kLeastNodes = 16384;
  constexpr std::size_t kLeastShare = 64;
  if (watch_ || dirty_.size() < std::max(kLeastNodes, topology_.id_limit() / kLeastShare))
    return false;
  for (; witness_ < topology_.id_limit(); ++witness_) {
    for (Port port = 0; port < topology_.output_count(witness_); ++port) {
      if (held(witness_, port) == kUndecided && topology_.is_present(witness_)) return true;
    }
  }
  return false;
}

void Configuration::refresh() {
  witness_ = 0;
  tallies_.forget();
  // So many nodes are judged faster in the order of memory.
  if (!watch_ && dirty_.size() > std::max<std::size_t>(kNodesPerBlock, is_dirty_.size() / 4)) {
    dirty_.clear();
    for (NodeId node = 0; node < is_dirty_.size(); ++node) {
      if (is_dirty_[node] != 0) dirty_.push_back(node);
    }
  }
  if (!on_nodes()) {
    refresh_edges();
  } else if (watch_ || two_hops_ || goal_with_inputs_ != nullptr || pin_ != nullptr ||
             !instance_->spec().palette.empty()) {
    for (std::size_t i = 0; i < dirty_.size(); ++i) {
      const NodeId node = dirty_[i];
      if (is_dirty_[node] == kChanged) touch_near(node);
      refresh_node(node);
    }
    touched_hubs_.clear();
    outputs_at_hubs_.clear();
  } else {
    refresh_plain_nodes();
  }
  for (const NodeId node : dirty_) is_dirty_[node] = false;
  dirty_.clear();
}

void Configuration::refresh_node(NodeId node) {
  if (pin_ != nullptr) refresh_pin(node, *pin_);
  bool content = watch_ && watch_->judge(node);
  const Color own = held(node);
  if (!topology_.is_present(node) || (own == kUndecided && !content)) return retire(node);
  if (!watch_) {
    const auto each = [this, node](auto add) { each_output_near(node, add); };
    Tally& around = two_hops_ ? tallies_.counted(each) : tally_around(node, each);
    content = goal_->in_palette(own) &&
              (goal_with_inputs_ == nullptr
                   ? around.content(*goal_, own)
                   : goal_with_inputs_->content_with(record_of(topology_.inputs(node)), own,
                                                     around.outputs()));
  }
  set_status(node, 0, content ? Status::kContent : Status::kUncontent);
}

// refresh_node() without protocols, inputs, palettes and distance 2, for the largest networks.
[[gnu::flatten]] void Configuration::refresh_plain_nodes() {
  std::uint32_t* const tags = topology_.tags();
  const Color past = goal_->colors() + 1;
  if (is_dirty_.size() < topology_.id_limit())
    is_dirty_.resize(with_headroom(topology_.id_limit()));
  std::uint8_t* const is_dirty = is_dirty_.data();
  // Neighbours are marked without a branch, since no processor could guess which are new.
  std::array<NodeId, 256> marked;
  NodeId* last = marked.data();
  const auto list_marked = [&] {
    dirty_.insert(dirty_.end(), marked.data(), last);
    last = marked.data();
  };
  const auto judge = [&](NodeId node) {
    const Color own = tags[node] & kOutputMask;
    const std::span<const NodeId> neighbors = topology_.neighbors(node);
    const auto each = [=](auto add) {
      for (const NodeId near : neighbors) add(std::min(tags[near] & kOutputMask, past));
    };
    Status next = Status::kOpen;
    if (own != kUndecided && (!neighbors.empty() || topology_.is_present(node))) {
      const bool content = own < past && tally_around(node, each).content(*goal_, own);
      next = content ? Status::kContent : Status::kUncontent;
    }
    count(static_cast<Status>(tags[node] >> kStatusShift), next);
    tags[node] = own | static_cast<std::uint32_t>(next) << kStatusShift;
    if (is_dirty[node] != kChanged) return;
    for (const NodeId near : neighbors) {  // An undecided neighbour need not be judged again.
      const bool is_decided = (tags[near] & kOutputMask) != kUndecided;
      const bool is_clean = is_dirty[near] == 0;
      const bool is_new = is_decided & is_clean;
      is_dirty[near] |= is_new;
      *last = near;
      last += is_new;
      if (last == marked.data() + marked.size()) list_marked();
    }
  };
  const auto judge_all = [&](std::size_t begin, std::size_t end) {
    each_fetched<Labels::kNodes>(topology_, dirty_, begin, end, judge);
    list_marked();
  };
  for (std::size_t done = 0, count = dirty_.size(); done < count; done += kNodesPerBlock) {
    const std::size_t added = dirty_.size();
    judge_all(done, std::min(count, done + kNodesPerBlock));
    judge_all(added, dirty_.size());
  }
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
[[gnu::flatten]] void Configuration::refresh_edges() {
  const auto each_dirty = [this](const auto& visit) {
    each_fetched<Labels::kEdges>(topology_, dirty_, 0, dirty_.size(), visit);
  };
  each_dirty([this](NodeId node) {
    Port port = 0;
    for (std::uint32_t& near : tags_of(node)) {
      std::uint32_t& far = tags_of(topology_.neighbors(node)[port])[topology_.far_port(node, port)];
      const std::uint32_t agreed = ((near ^ far) & kOutputMask) == 0 ? kAgreed : 0;
      near = (near & ~kAgreed) | agreed;
      far = (far & ~kAgreed) | agreed;
      ++port;
    }
  });
  const auto rank = [&](NodeId node) { return std::pair(topology_.degree(node), node); };
  each_dirty([&](NodeId node) {
    load_edges_of(node);
    const std::span<const std::uint32_t> tags = tags_of(node);
    for (Port port = 0; port < tags.size(); ++port) {
      const NodeId neighbor = topology_.neighbors(node)[port];
      if (agreed_output(tags[port]) == kUndecided) {
        if (tags[port] >> kStatusShift != 0) retire(node, port);
      } else if (rank(node) > rank(neighbor)) {
        refresh_edge(node, port);
      } else if (neighbor >= is_dirty_.size() || !is_dirty_[neighbor]) {
        if (topology_.degree(neighbor) <= kLowDegree)
          refresh_edge(node, port);
        else
          deferred_.emplace_back(neighbor, topology_.far_port(node, port));
      }
    }
  });
  std::ranges::sort(deferred_);
  for (std::size_t i = 0; i < deferred_.size(); ++i) {
    if (i == 0 || deferred_[i].first != deferred_[i - 1].first) load_edges_of(deferred_[i].first);
    refresh_edge(deferred_[i].first, deferred_[i].second);
  }
  deferred_.clear();
}

std::span<std::uint32_t> Configuration::tags_of(NodeId node) {
  return {topology_.tags() + topology_.extent(node).first, topology_.degree(node)};
}

Color Configuration::agreed_output(std::uint32_t tag) const {
  return (tag & kAgreed) != 0 ? std::min(tag & kOutputMask, goal_->colors() + 1) : kUndecided;
}

void Configuration::load_edges_of(NodeId node) {
  loaded_sum_.reset();
  if (tallies_.packs(topology_.degree(node) + std::max(topology_.degree(node), kLowDegree))) {
    std::uint64_t sum = 0;
    for (const std::uint32_t tag : tags_of(node)) sum += tallies_.weight(agreed_output(tag));
    loaded_sum_ = sum;
    return;
  }
  around_.clear();
  for (const std::uint32_t tag : tags_of(node)) around_.add(agreed_output(tag));
}

void Configuration::refresh_edge(NodeId loaded, Port port) {
  const std::span<const std::uint32_t> near = tags_of(loaded);
  const std::span<const std::uint32_t> far = tags_of(topology_.neighbors(loaded)[port]);
  const Port far_port = topology_.far_port(loaded, port);
  const Color own = agreed_output(near[port]);
  const auto each_other = [this](std::span<const std::uint32_t> tags, Port but, auto visit) {
    for (Port other = 0; other < tags.size(); ++other) {
      if (other != but) visit(agreed_output(tags[other]));
    }
  };
  bool content = goal_->in_palette(own);
  if (content && loaded_sum_) {
    std::uint64_t sum = *loaded_sum_ - 2 * tallies_.weight(own);
    for (const std::uint32_t tag : far) sum += tallies_.weight(agreed_output(tag));
    content = tallies_
                  .of_sum(sum,
                          [=](auto add) {
                            each_other(near, port, add);
                            each_other(far, far_port, add);
                          })
                  .content(*goal_, own);
  } else if (content && is_proper_) {  // Only the edge's own colour matters, of a large palette.
    const auto is_alike = [&](std::uint32_t tag) { return agreed_output(tag) == own; };
    content = around_.count(own) == 1 && std::ranges::count_if(far, is_alike) == 1;
  } else if (content) {
    around_.remove(own);
    each_other(far, far_port, [this](Color color) { around_.add(color); });
    content = goal_->content(own, around_);
    each_other(far, far_port, [this](Color color) { around_.remove(color); });
    around_.add(own);
  }
  set_status(loaded, port, content ? Status::kContent : Status::kUncontent);
}

}  // namespace reknit
