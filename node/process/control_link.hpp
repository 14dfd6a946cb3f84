#pragma once

#include <deque>

#include "node/core/backoff.hpp"
#include "node/net/wire.hpp"

namespace reknit {

/// A node process's link to its coordinator. It dials until a coordinator answers, queues the
/// commands, and notices when the coordinator is gone or silent. Only send_last() waits.
class ControlLink {
 public:
  /// `hello` is called on each new connection, for the first frame.
  ControlLink(EventLoop& loop, Address address, std::function<pb::Hello(const Link&)> hello)
      : loop_(loop), address_(std::move(address)), hello_(std::move(hello)) {}

  /// Dials, gives up or dials again, as is due. Returns the cause if a coordinator that had
  /// answered is lost, once its last commands have been taken. Throws SystemError if the first
  /// coordinator that it ever reaches has another secret, unless `persistent`.
  std::optional<std::string> tick(Deadline time, bool persistent);
  Deadline due() const;

  bool has_command() const { return !commands_.empty(); }
  /// Valid until the next call. Null if the frame is no command; the link is then closed.
  const pb::Command* take_command();

  Link& link() { return link_; }
  const Address& address() const { return address_; }
  /// From now on, a silence of this length means that the coordinator is lost.
  void limit_silence(Milliseconds longest);
  /// Closes the link, and does not dial for a while.
  void stay_away();
  /// Sends a report and waits for the coordinator to close. If this end closed first, a reset could
  /// discard the report.
  void send_last(const pb::Report& report);

 private:
  enum class State : std::uint8_t { kBackingOff, kDialing, kOpen };

  void dial(Deadline time);
  void enqueue(std::string_view frame);
  void back_off(Deadline time);
  bool may_warn(Deadline time);

  EventLoop& loop_;
  Address address_;
  std::function<pb::Hello(const Link&)> hello_;
  Link link_;
  State state_ = State::kBackingOff;
  /// When to dial, or to give up on dialing.
  Deadline due_;
  Deadline warn_again_at_;
  Deadline heard_at_;
  std::optional<Milliseconds> longest_silence_;
  Backoff backoff_{1};
  Coins jitter_{random_number(), 0, 0, 0};
  bool looked_up_late_ = false;
  bool answered_ = false;
  bool ever_answered_ = false;
  std::string cause_;

  std::deque<std::string> commands_;
  pb::Command command_;
};

}  // namespace reknit
