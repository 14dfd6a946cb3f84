#include <xxhash.h>

#include <utility>

#include "base/text/reject.hpp"
#include "base/text/words.hpp"
#include "node/core/barrier_choice.hpp"
#include "node/core/measurement.hpp"
#include "node/core/node_inputs.hpp"
#include "node/core/peer_core.hpp"
#include "node/peer/frame_header.hpp"
#include "node/peer/reporter.hpp"
#include "node/peer/settings.hpp"
#include "node/peer/user_clock.hpp"

namespace reknit::peer {

/// A PeerCore whose neighbours have names, and whose frames say whom they are for.
class Core::Impl {
 public:
  static constexpr NodeId kNode = 0;

  explicit Impl(const Config& config) : name(config.name), settings(config), reporter(config) {}

  /// Throws unless it can take a call at this time.
  Impl& ready(double now) {
    if (in_step) throw SystemError("the node has stopped, since its last tick did not finish");
    clock.check(now);
    return *this;
  }

  Instant note_edit(double now) {
    must_tick = edited = true;
    return clock.advance(now);
  }

  LinkTable::Link& link_to(const std::string& neighbor) {
    LinkTable::Link* link = core.links().find(neighbor);
    if (link == nullptr) reject("'{}' has no neighbour '{}'", printable(name), printable(neighbor));
    return *link;
  }

  std::string refusal() const {
    return fmt::format("it runs another algorithm or other parameters than '{}', which runs {}",
                       name, options_of(instance.spec()));
  }

  /// With no source of entropy, the name alone tells the coins of two nodes apart by default.
  PeerCore make_core() {
    require_local_rounds(instance);
    const PeerCore::Options options{
        .seed = XXH3_64bits_withSeed(name.data(), name.size(), settings.seed.value_or(0)),
        .inputs = pack_inputs(instance.inputs(), name, settings.inputs),
        .timing = settings.timing};
    const auto send = [this](ProcessId link, const std::string& frame, bool /*heartbeat*/) {
      const std::string& neighbor = core.links().at(link).name;
      outbox[neighbor] = frame_header(parameters, name, neighbor) + frame;
    };
    return {instance, options, send, reporter.log(), UserClock::kStart};
  }

  const std::string name;
  Settings settings;
  Reporter reporter;
  const Instance instance{settings.catalog, settings.spec};
  const std::uint32_t parameters = hash_of_parameters(instance.spec());
  PeerCore core = make_core();
  StatusTracker tracker{core.links()};
  UserClock clock;
  Instant ticked_at = UserClock::kStart;

  /// A frame holds a link's whole state, so a newer one replaces one that still waits here.
  std::map<std::string, std::string> outbox;
  std::uint64_t refused_frames = 0;
  bool must_tick = true;
  /// Inputs or neighbours have changed since the last tick.
  bool edited = false;
  /// It stays set if the algorithm throws, which leaves a round half done.
  bool in_step = false;
};

Core::Core(const Config& config) : impl_(std::make_unique<Impl>(config)) {}
Core::Core(Core&&) noexcept = default;
Core& Core::operator=(Core&&) noexcept = default;
Core::~Core() = default;

void Core::add_neighbor(const std::string& name, double now) {
  Impl& node = impl_->ready(now);
  require_name(name, "a neighbour's");
  LinkTable& links = node.core.links();
  if (name == node.name) reject("node '{}' cannot be its own neighbour", printable(name));
  if (links.find(name) != nullptr) return;
  if (const Spec& spec = node.instance.spec();
      spec.degree_capped && links.all().size() >= spec.max_degree) {
    reject("'{}' has {} neighbours already; give all nodes a larger max-degree",
           printable(node.name), spec.max_degree);
  }
  node.core.add_neighbor(links.free_number(), name, node.note_edit(now));
}

void Core::remove_neighbor(const std::string& name, double now) {
  Impl& node = impl_->ready(now);
  node.core.links().remove(node.link_to(name).number);
  node.outbox.erase(name);
  node.note_edit(now);
}

void Core::set_inputs(const InputTexts& inputs, double now) {
  Impl& node = impl_->ready(now);
  InputTexts all = inputs;
  all.insert(node.settings.inputs.begin(), node.settings.inputs.end());
  const std::string packed = pack_inputs(node.instance.inputs(), node.name, all);
  node.settings.inputs = std::move(all);
  if (packed == node.core.engine().inputs(Impl::kNode)) return;
  node.core.engine().apply(edits_of_inputs(Impl::kNode, packed));
  node.note_edit(now);
}

void Core::set_edge_inputs(const std::string& neighbor, const InputTexts& inputs, double now) {
  Impl& node = impl_->ready(now);
  LinkTable::Link& link = node.link_to(neighbor);
  Measurement changed = link.measurement;
  for (const auto& [input, text] : inputs)
    set_measured(node.instance.edge_inputs(), changed, input, text);
  if (std::exchange(link.measurement, changed) != changed) node.note_edit(now);
}

bool Core::receive(const std::string& neighbor, std::string_view bytes, double now) {
  Impl& node = impl_->ready(now);
  const Instant time = node.clock.advance(now);
  LinkTable::Link* link = node.core.links().find(neighbor);
  const auto theirs = link != nullptr ? parameters_in(bytes, neighbor, node.name) : std::nullopt;
  if (theirs == node.parameters &&
      node.core.rounds().receive(link->number, bytes.substr(kHeaderBytes), time)) {
    link->connection.refused = false;
    node.must_tick = true;
    return true;
  }
  // A link that is up is left to the failure detector, since the frame may be an old one.
  if (theirs && theirs != node.parameters && !std::exchange(link->connection.refused, true)) {
    node.core.links().complain(*link, fmt::format("refused '{}': {}", neighbor, node.refusal()));
    node.must_tick = true;
  }
  ++node.refused_frames;
  return false;
}

void Core::tick(double now) {
  Impl& node = impl_->ready(now);
  LinkTable& links = node.core.links();
  const Instant time = node.clock.advance(now);
  // Neighbours that have given up on a node that did not tick may have taken its value.
  const Timing& timing = links.timing();
  if (time - std::exchange(node.ticked_at, time) > timing.heartbeat() + timing.deadline &&
      !links.all().empty()) {
    node.tracker.hold_until(time + timing.settle);
  }
  node.in_step = true;
  node.core.step(time);
  node.core.engine().changes().clear();
  links.peer_edges().touched().clear();
  for (auto& [number, link] : links.all()) {
    if (link.connection.refused && link.is_down()) link.cause = node.refusal();
  }
  const bool changed = node.tracker.update(node.core.rounds().has_run(), time);
  node.in_step = node.must_tick = node.edited = false;
  node.reporter.deliver(changed ? std::optional(status()) : std::nullopt);
}

double Core::wake_at() const {
  const Instant due = std::min(impl_->core.due(), impl_->tracker.due());
  return impl_->clock.to_seconds(impl_->must_tick ? UserClock::kStart : due);
}

std::vector<Core::Frame> Core::outgoing() {
  std::vector<Frame> frames;
  for (auto& [neighbor, bytes] : std::exchange(impl_->outbox, {}))
    frames.push_back({neighbor, std::move(bytes)});
  return frames;
}

Status Core::status() const {
  Status status = to_public(impl_->tracker.status(), impl_->instance.spec(), impl_->refused_frames);
  if (impl_->edited || impl_->in_step) status.settled = status.vouched = false;
  return status;
}

}  // namespace reknit::peer
