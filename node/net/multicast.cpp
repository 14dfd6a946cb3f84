#include "node/net/multicast.hpp"

#include <fcntl.h>
#include <net/if.h>

#include <array>
#include <asio/ip/multicast.hpp>
#include <asio/ip/udp.hpp>

#include "base/errors.hpp"
#include "node/net/event_loop_impl.hpp"

namespace reknit {
namespace {

using asio::ip::udp;

class MulticastSocket : public std::enable_shared_from_this<MulticastSocket> {
 public:
  MulticastSocket(asio::io_context& io, std::string interface, const Address& group,
                  OnDatagram on_datagram)
      : receiver_(io),
        interface_(std::move(interface)),
        group_(asio::ip::make_address(group.host), group.port),
        on_datagram_(std::move(on_datagram)) {}

  /// A new socket each time picks up the interface's present address.
  void send(const std::string& from, const ComposeDatagram& compose) {
    const unsigned index = ::if_nametoindex(interface_.c_str());
    if (index == 0) throw std::system_error(errno, std::system_category());
    if (index != joined_index_) join(index);
    std::error_code is_name;  // That gives the IPv4 wildcard.
    udp::socket sender(receiver_.get_executor(), {asio::ip::make_address(from, is_name), 0});
    if (group_.address().is_v4()) set(sender, IP_MULTICAST_IF, membership(index));
    sender.non_blocking(true);
    sender.connect(group_);
    sender.send(asio::buffer(compose(sender.local_endpoint().address().to_string())));
  }

 private:
  /// Asio names an IPv4 interface only by an address, which may change.
  template <typename Value>
  static void set(udp::socket& socket, int option, const Value& value) {
    if (::setsockopt(socket.native_handle(), IPPROTO_IP, option, &value, sizeof value) != 0)
      throw std::system_error(errno, std::system_category());
  }

  ip_mreqn membership(unsigned index) const {
    return {{htonl(group_.address().to_v4().to_uint())}, {}, static_cast<int>(index)};
  }

  void join(unsigned index) {
    if (group_.address().is_v6())
      group_.address(asio::ip::address_v6(group_.address().to_v6().to_bytes(), index));
    udp::socket socket(receiver_.get_executor(), group_.protocol());
    ::fcntl(socket.native_handle(), F_SETFD, FD_CLOEXEC);
    socket.set_option(udp::socket::reuse_address(true));
    socket.bind(group_);
    if (group_.address().is_v6()) {
      socket.set_option(asio::ip::multicast::join_group(group_.address().to_v6(), index));
    } else {
      set(socket, IP_MULTICAST_ALL, 0);  // Or it would hear the group on other interfaces too.
      set(socket, IP_ADD_MEMBERSHIP, membership(index));
    }
    receiver_ = std::move(socket);
    joined_index_ = index;
    receive();
  }

  void receive() {
    auto done = [this, self = weak_from_this()](std::error_code error, std::size_t size) {
      if (error == asio::error::operation_aborted || self.expired()) return;
      if (!error) on_datagram_({buffer_.data(), size}, source_.address().to_string());
      receive();
    };
    receiver_.async_receive_from(asio::buffer(buffer_), source_, std::move(done));
  }

  udp::socket receiver_;
  std::string interface_;
  udp::endpoint group_;
  OnDatagram on_datagram_;
  unsigned joined_index_ = 0;
  /// Longer datagrams arrive cut to this size.
  std::array<char, 512> buffer_{};
  udp::endpoint source_;
};

}  // namespace

SendDatagram open_multicast(EventLoop& loop, const std::string& interface, const Address& group,
                            OnDatagram on_datagram) {
  if (::if_nametoindex(interface.c_str()) == 0)
    throw InputError("there is no interface '" + interface + "'; `ip link` lists them");
  return std::bind_front(
      &MulticastSocket::send,
      std::make_shared<MulticastSocket>(loop.impl().io, interface, group, std::move(on_datagram)));
}

}  // namespace reknit
