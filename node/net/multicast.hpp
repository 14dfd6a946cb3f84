#pragma once

#include "node/net/transport.hpp"

namespace reknit {

/// `source` is an IP address.
using OnDatagram = std::function<void(std::string_view bytes, const std::string& source)>;
using ComposeDatagram = std::function<std::string(const std::string& source)>;
/// Sends what `compose` makes, given the source address that it will have. That is `from`, unless
/// `from` is a wildcard or a name. Throws std::system_error, such as while the interface is down.
using SendDatagram = std::function<void(const std::string& from, const ComposeDatagram& compose)>;

/// UDP to and from a link-local multicast group on one interface, which may be made anew or change
/// its address. It listens from the first call of the result until that is destroyed, which must be
/// before the loop is. Throws InputError if there is no such interface.
SendDatagram open_multicast(EventLoop& loop, const std::string& interface, const Address& group,
                            OnDatagram on_datagram);

}  // namespace reknit
