#pragma once

#include <functional>
#include <map>
#include <string>

#include "node/core/timing.hpp"

namespace reknit {

/// The addresses that discovery has seen, and the names of the nodes there. It decides whom to ask
/// for a name, and when an address expires. It is told the time, and does no I/O.
class DiscoveryTable {
 public:
  /// The node's own address takes one of them.
  static constexpr std::size_t kMaxAddresses = 256;

  enum class Verdict : std::uint8_t {
    kKnown,
    kAsk,      ///< The caller should ask who is there, and report the answer to identify().
    kRefused,  ///< The table is full. It never gives up an address that is still seen.
  };

  /// `is_linked` says whether all is well with the node of a name. If not, it may have left its
  /// address to another.
  DiscoveryTable(const Timing& timing, std::function<bool(const std::string& name)> is_linked)
      : timing_(timing), is_linked_(std::move(is_linked)) {}

  /// For each beacon, and each address in an answer of the DNS.
  Verdict see(const std::string& address, Instant now);
  void identify(const std::string& address, const std::string& name, Instant now);
  /// Forgets the addresses that have not been seen for lifetime().
  void expire(Instant now);
  Duration lifetime() const { return 2 * timing_.deadline; }

  bool contains(const std::string& address) const { return entries_.contains(address); }
  /// Empty until a node has answered there.
  std::string name_at(const std::string& address) const {
    return contains(address) ? entries_.at(address).name : "";
  }
  /// From name to address. Of two addresses, a node has the one at which it answered last.
  std::map<std::string, std::string> nodes() const;

 private:
  struct Entry {
    /// Empty until the node there has answered.
    std::string name;
    Instant seen_at;
    Instant answered_at;
    /// The pause between two questions doubles until there is a link.
    Instant ask_at = Instant::min();
    unsigned questions = 0;
  };

  Timing timing_;
  std::function<bool(const std::string&)> is_linked_;
  std::map<std::string, Entry> entries_;
};

}  // namespace reknit
