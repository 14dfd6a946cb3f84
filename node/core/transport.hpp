#pragma once

#include <cstdint>
#include <string>

namespace reknit {

namespace pb {
class PeerFrame;
}

/// Names one connection of a transport. Each is higher than the last, and none is 0.
using ConnectionId = std::uint64_t;

/// Why a connection has closed, as far as its transport can tell.
enum class CloseCause : std::uint8_t {
  kBroken,
  kNothingListens,  ///< The peer's host said so.
  kNoHandshake,     ///< That of TLS failed.
  kOtherSecret,     ///< The other end speaks TLS, and said that it has another key.
};

/// The connections that a host lends to the core: TCP in a real process, and queues in a
/// simulation. No function may call back into the core.
class Transport {
 public:
  virtual ~Transport() = default;

  /// Frames can be sent on the new connection at once.
  virtual ConnectionId dial(const std::string& address) = 0;
  /// Returns the bytes that the frame took.
  virtual std::size_t send(ConnectionId connection, const pb::PeerFrame& frame) = 0;
  /// Whether the connection still waits for a name server, which is not the peer's fault.
  virtual bool is_looking_up(ConnectionId /*connection*/) const { return false; }
  /// Frames that were sent still go out, if they can. The core hears no more of the connection.
  virtual void close(ConnectionId connection) = 0;
};

}  // namespace reknit
