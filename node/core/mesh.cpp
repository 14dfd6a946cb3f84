#include "node/core/mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "base/invariant.hpp"

namespace reknit {

Mesh::Mesh(Engine& engine, const Instance& instance, Options options, Transport& transport,
           Instant now)
    : engine_(engine),
      options_(std::move(options)),
      links_(engine, instance, options_.timing, Delivery::kReliable, options_.notify, now),
      connections_(options_, links_, transport,
                   [this](ProcessId number) { barrier_.forget(number); }),
      mail_(engine, [this](ProcessId number, const pb::PeerFrame& frame) {
        const LinkTable::Link& link = links_.at(number);
        return !local_ && link.is_up() ? connections_.send(link, frame) : 0;
      }) {
  if (!options_.local_rounds) return;
  REKNIT_ASSERT(options_.is_single_node());
  local_.emplace(links_, [this](ProcessId number, std::string bytes, bool) {
    pb::PeerFrame frame;
    frame.set_local(std::move(bytes));
    connections_.send(links_.at(number), frame);
  });
}

void Mesh::expect(ProcessId number, const std::string& address, Instant now) {
  LinkTable::Link& link = links_.add(number, std::to_string(number), now);
  link.connection.address = address;
  links_.await(link, now + options_.timing.deadline);
  connections_.set_wanted(link, true, now);
}

void Mesh::add_neighbor(const std::string& name, const std::string& address, Instant now) {
  LinkTable::Link& link = connections_.link_to(name, now);
  if (!address.empty() && address != link.connection.address) {
    link.connection.address = address;
    link.connection.dial_at = now;
  }
  // A new node chooses with its neighbours in sight, so that it upsets none of them.
  if (!has_run() && link.is_down() && !link.connection.address.empty())
    links_.await(link, now + options_.timing.start_up);
  connections_.set_wanted(link, true, now);
}

void Mesh::remove_neighbor(const std::string& name, Instant now) {
  if (LinkTable::Link* link = links_.find(name)) connections_.set_wanted(*link, false, now);
}

void Mesh::set_neighbors(const std::map<std::string, std::string>& addresses, Instant now) {
  for (auto& [number, link] : links_.all()) {
    if (!addresses.contains(link.name)) connections_.set_wanted(link, false, now);
  }
  for (const auto& [name, address] : addresses) add_neighbor(name, address, now);
}

void Mesh::set_measurements(std::map<std::string, Measurement> measurements) {
  links_.set_measurements(std::move(measurements));
  links_.apply_measurements();
  for (const auto& [number, link] : links_.all()) connections_.send_measurement(link);
}

void Mesh::restore_neighbor(const std::string& name, const std::string& address, Color edge_output,
                            Instant now) {
  LinkTable::Link& link = connections_.link_to(name, now);
  if (link.connection.address.empty()) link.connection.address = address;
  link.connection.wants_us = link.connection.restored = true;
  links_.recall(link, edge_output, now);
  mail_.send_mail();  // This only discards the mail: a link sends everything when it comes up.
  connections_.wake(now);
}

void Mesh::leave() {
  for (auto& [number, link] : links_.all()) connections_.say_goodbye(link);
}

void Mesh::on_frame(ConnectionId id, pb::PeerFrame& frame, Instant now) {
  LinkTable::Link* link = connections_.on_frame(id, frame, now);
  if (link == nullptr) return;
  if (!(local_ ? on_local_frame(*link, frame, now) : barrier_.on_frame(*link, frame, now)))
    connections_.disconnect(*link, "it sent a frame out of turn", now);
}

bool Mesh::on_local_frame(LinkTable::Link& link, const pb::PeerFrame& frame, Instant now) {
  if (frame.has_introduction()) {
    // The end that leads sends more, so a coin that both ends know chooses it.
    const bool heads = (options_.instance ^ link.connection.instance) % 2 == 0;
    link.channel.reconnect(heads == (options_.name < link.name));
  }
  if (frame.has_local() && !local_->receive(link.number, frame.local(), now)) {
    if (const std::uint64_t count = local_->counts().invalid_frames; std::has_single_bit(count)) {
      links_.notify(true, fmt::format("dropped a frame from '{}' that is not valid; {} so far",
                                      link.name, count));
    }
  }
  if (link.is_up()) link.detector.allow_silence(options_.timing.silence(engine_.bundles().size()));
  return frame.has_introduction() || frame.has_local();
}

Instant Mesh::due() const {
  return std::min({connections_.due(), links_.due(), local_ ? local_->due() : Instant::max()});
}

bool Mesh::step(Instant now) {
  if (!local_) return barrier_.step(now);
  links_.tick(now);
  return local_->step(now);
}

void Mesh::wake(std::span<const NodeId> nodes) {
  std::vector<Edit> edits;
  for (const NodeId node : nodes) edits.push_back({Edit::Kind::kWake, node});
  engine_.apply(edits);
  engine_.found().clear();
  // Under local rounds each link holds what the neighbour last said.
  if (!local_) barrier_.request_resend();
}

}  // namespace reknit
