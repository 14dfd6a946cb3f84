#pragma once

#include <list>
#include <optional>

#include "node/net/transport.hpp"

namespace reknit {

/// A listener that holds each new connection until its first frame says who it is. Strangers cost
/// little: they get a few seconds and a small frame, and the oldest makes room for the newest.
class Acceptor {
 public:
  static constexpr std::size_t kMaxStrangers = 256;

  /// Gets the link and its first frame. To keep the link, it moves it away and sets its handlers.
  using OnGreeting = std::function<void(Link& link, std::string_view frame)>;

  /// Told of connections that were turned away; may be empty.
  using Notify = std::function<void(bool is_trouble, const std::string& news)>;

  /// `expected` connections may wait at once, on top of kMaxStrangers.
  Acceptor(EventLoop& loop, const Address& address, std::size_t expected, OnGreeting on_greeting,
           Notify notify);

  const Address& address() const { return listener_.address(); }
  /// Where others reach it: at `given` if there is one, in which port 0 stands for its own.
  Address advertised(const std::optional<Address>& given) const {
    return given ? Address{given->host, given->port == 0 ? address().port : given->port}
                 : address();
  }

  /// Keeps a link whose greeting came too early, as one more stranger, until take() asks for it.
  /// It is closed if it sends anything more.
  void hold(Link link, std::uint64_t key);
  /// A closed link if none is held under `key`.
  Link take(std::uint64_t key);

 private:
  struct Stranger {
    Link link;
    Deadline deadline;
    std::optional<std::uint64_t> key;
  };

  std::list<Stranger>::iterator add(Link link);
  void admit(Link link);
  void evict_overdue();
  void complain(const std::string& from, const std::string& reason);

  EventLoop& loop_;
  std::size_t capacity_;
  OnGreeting on_greeting_;
  Notify notify_;
  std::list<Stranger> strangers_;
  bool timer_set_ = false;
  Deadline quiet_until_;
  /// Lets a timer find out whether this object is still there.
  std::shared_ptr<bool> alive_ = std::make_shared<bool>();
  Listener listener_;
};

}  // namespace reknit
