#pragma once

#include "node/discovery/discovery_table.hpp"
#include "node/host/peer_node.hpp"
#include "node/net/multicast.hpp"

namespace reknit {

/// Finds a PeerNode's neighbours. Beacons and the DNS give only addresses. It connects to each and
/// asks for a name, so only a node that passes the TLS handshake becomes a neighbour.
class Discovery {
 public:
  /// An interface, or a name in the DNS with the port on which its hosts listen.
  struct Source {
    /// Reads INTERFACE or dns:NAME:PORT. Throws InputError.
    static Source parse(const std::string& text);

    std::string interface;
    std::optional<Address> service;
  };

  struct Counts {
    /// Datagrams that were no beacon, or lacked the secret.
    std::uint64_t foreign_packets = 0;
    /// How often an address was passed over because the table was full.
    std::uint64_t refused_addresses = 0;
    std::uint64_t lost_neighbors = 0;
  };

  /// `node` must outlive it, has yet to work, and listens on `listening`. Throws InputError.
  Discovery(EventLoop& loop, PeerNode& node, const Address& listening, Secret secret,
            const std::vector<Source>& sources);

  /// Does what is due. Call it after each turn of the loop, before PeerNode::work().
  void work(Deadline time);
  Deadline due() const { return tick_at_; }

  std::size_t neighbor_count() const { return neighbors_.size(); }
  const Counts& counts() const { return counts_; }

 private:
  struct Interface {
    std::string name;
    SendDatagram send;
    std::string trouble;
  };
  /// Shared with the look-up that is under way.
  struct Service {
    Address name;
    /// The last answer. It stands while the name servers fail.
    std::vector<Address> addresses;
    bool has_news = false;
    Deadline look_up_at;
    std::string trouble;
  };

  void on_datagram(std::string_view bytes, const std::string& source);
  void send_beacon(Interface& interface);
  void look_up(const std::shared_ptr<Service>& service);
  void see(const Address& address);
  void on_answer(const std::string& address, std::string_view frame);
  void update_neighbors();
  /// Logs `news` unless it was the last of its kind.
  void complain(std::string& last, const std::string& news);

  EventLoop& loop_;
  PeerNode& node_;
  LinkTable& links_;
  Address listening_;
  Secret secret_;
  DiscoveryTable table_;
  std::vector<Interface> interfaces_;
  std::vector<std::shared_ptr<Service>> services_;
  /// By address: the connections that ask for a name.
  std::map<std::string, Link> probes_;
  TextsByName neighbors_;
  Counts counts_;
  std::string name_trouble_;
  Deadline tick_at_;
  Deadline sweep_at_;
};

}  // namespace reknit
