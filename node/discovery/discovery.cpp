#include "node/discovery/discovery.hpp"

#include <fmt/format.h>

#include <bit>
#include <utility>

#include "base/errors.hpp"
#include "node/discovery/beacon.hpp"
#include "node/net/wire.hpp"

namespace reknit {
namespace {

/// These link-local groups are set aside for experiments (RFC 4727), since reknit has none of its
/// own.
Address beacon_group(const Address& listening) {
  constexpr std::uint16_t kBeaconPort = 7401;
  return {listening.host.find(':') == std::string::npos ? "224.0.0.254" : "ff02::114", kBeaconPort};
}

}  // namespace

Discovery::Source Discovery::Source::parse(const std::string& text) {
  constexpr std::string_view kDns = "dns:";
  if (!text.starts_with(kDns)) return {.interface = text};
  try {
    const Address service = Address::parse(text.substr(kDns.size()));
    if (service.port != 0) return {.service = service};
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the message below is better.
  }
  throw InputError("'" + text + "' is not dns:NAME:PORT, such as dns:peers.example.org:7401");
}

Discovery::Discovery(EventLoop& loop, PeerNode& node, const Address& listening, Secret secret,
                     const std::vector<Source>& sources)
    : loop_(loop),
      node_(node),
      links_(node.mesh().links()),
      listening_(listening),
      secret_(std::move(secret)),
      table_(links_.timing(),
             [this](const std::string& name) {
               const LinkTable::Link* link = links_.find(name);
               return name == node_.name() || (link != nullptr && link->is_up());
             }),
      sweep_at_(now() + table_.lifetime()) {
  links_.await_unknown(now() + links_.timing().start_up);
  for (const Source& source : sources) {
    if (source.service) {
      services_.push_back(std::make_shared<Service>(Service{*source.service}));
      continue;
    }
    const auto hear = std::bind_front(&Discovery::on_datagram, this);
    interfaces_.push_back(
        {source.interface, open_multicast(loop, source.interface, beacon_group(listening), hear)});
  }
}

void Discovery::work(Deadline time) {
  const bool ticks = time >= tick_at_;
  for (const auto& service : services_) {
    if (!std::exchange(service->has_news, false) && !ticks) continue;
    for (const Address& address : service->addresses) see(address);
    if (time >= service->look_up_at) look_up(service);
  }
  if (!ticks) return;
  // After a suspension, the neighbours' beacons may still wait to be read.
  const bool was_suspended = time > tick_at_ + links_.timing().heartbeat();
  tick_at_ = time + links_.timing().heartbeat();
  for (Interface& interface : interfaces_) send_beacon(interface);
  if (was_suspended) return;
  table_.expire(time);
  std::erase_if(probes_, [&](auto& probe) { return !table_.contains(probe.first); });
  update_neighbors();
  if (time < sweep_at_) return;
  sweep_at_ = time + table_.lifetime();
  // A dead link that this node does not name is to one that discovered it, or that was a neighbour
  // before a restart.
  for (const auto& [number, link] : links_.all()) {
    if (link.is_down() && !link.connection.wanted) node_.mesh().remove_neighbor(link.name, time);
  }
}

void Discovery::send_beacon(Interface& interface) {
  try {
    interface.send(listening_.host, [&](const std::string& source) {
      return make_beacon({source, listening_.port}, secret_);
    });
    interface.trouble.clear();
  } catch (const std::system_error& error) {
    complain(interface.trouble,
             fmt::format("cannot send a beacon on {} from {}: {}. Trying again", interface.name,
                         listening_.host, error.code().message()));
  }
}

void Discovery::on_datagram(std::string_view bytes, const std::string& source) {
  if (const std::optional<Address> sender = read_beacon(bytes, source, secret_)) {
    see(*sender);
    if (LinkTable::Link* link = links_.find(table_.name_at(sender->to_string())))
      link->detector.heard_beacon(now());
  } else if (std::has_single_bit(++counts_.foreign_packets)) {
    links_.notify(true, fmt::format("ignored a packet from {}, which is no beacon or has another "
                                    "secret; {} so far",
                                    source, counts_.foreign_packets));
  }
}

void Discovery::look_up(const std::shared_ptr<Service>& service) {
  service->look_up_at = kNever;
  loop_.look_up(service->name, [this, held = std::weak_ptr(service)](const HostLookup& answer) {
    const std::shared_ptr<Service> asked = held.lock();
    if (asked == nullptr) return;  // This object is gone.
    asked->look_up_at = now() + links_.timing().heartbeat();
    asked->has_news = true;
    if (answer.is_certain) asked->addresses = answer.addresses;
    if (answer.failure.empty()) return asked->trouble.clear();
    complain(asked->trouble,
             fmt::format("cannot look up {}: {}. Trying again", asked->name.host, answer.failure));
  });
}

void Discovery::see(const Address& address) {
  const std::string text = address.to_string();
  const DiscoveryTable::Verdict verdict = table_.see(text, now());
  if (verdict == DiscoveryTable::Verdict::kRefused &&
      std::has_single_bit(++counts_.refused_addresses)) {
    links_.notify(true,
                  fmt::format("passed over {}, since discovery keeps {} addresses at most; "
                              "{} times so far",
                              text, DiscoveryTable::kMaxAddresses, counts_.refused_addresses));
  }
  if (verdict != DiscoveryTable::Verdict::kAsk) return;
  const auto on_frame = [this, text](std::string_view frame) { on_answer(text, frame); };
  pb::PeerFrame question;
  question.mutable_introduction();  // With no addressee, it asks for a name.
  send(probes_[text] = Link::connect(loop_, address, {.on_frame = on_frame}), question);
}

void Discovery::on_answer(const std::string& address, std::string_view frame) {
  const auto probe = probes_.extract(address);
  pb::PeerFrame answer;
  if (!parse(frame, answer)) return;
  const pb::Introduction& other = answer.introduction();
  if (other.name().empty() || other.name().size() > kMaxPeerTextBytes) return;
  if (other.name() == node_.name() && other.instance() != node_.mesh().options().instance) {
    complain(name_trouble_, fmt::format("the name '{}' is used at {} too; give each node its own "
                                        "--node",
                                        other.name(), address));
  }
  table_.identify(address, other.name(), now());
  update_neighbors();
}

void Discovery::update_neighbors() {
  TextsByName found = table_.nodes();
  found.erase(node_.name());
  if (found == neighbors_) return;
  for (const auto& [name, address] : found) {
    if (!neighbors_.contains(name))
      links_.notify(false, fmt::format("discovered '{}' at {}", name, address));
  }
  for (const auto& [name, address] : neighbors_) {
    if (found.contains(name)) continue;
    ++counts_.lost_neighbors;
    links_.notify(false, fmt::format("'{}' is no longer seen at {}", name, address));
  }
  node_.set_discovered(neighbors_ = std::move(found));
}

void Discovery::complain(std::string& last, const std::string& news) {
  if (std::exchange(last, news) != news) links_.notify(true, news);
}

}  // namespace reknit
