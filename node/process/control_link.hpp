#pragma once

#include <list>

#include "node/net/wire.hpp"

namespace reknit {

/// A node process's link to its coordinator. It calls until one answers, queues the commands, and
/// notices when the coordinator is gone or silent. It never waits.
class ControlLink {
 public:
  /// `hello` is called on each new connection, for the first thing to say.
  ControlLink(EventLoop& loop, Address address, std::function<pb::Hello(const Link&)> hello);

  /// Calls, gives up or calls again, as is due. Returns the cause if a coordinator that had
  /// answered is lost, once its last commands have been taken. Throws SystemError if the first
  /// coordinator that it ever reaches has another secret, unless `persistent`.
  std::optional<std::string> tend(Deadline time, bool persistent);
  Deadline due() const;

  bool has_command() const { return !commands_.empty(); }
  /// Valid until the next call. Null if the frame is none; the link is then closed.
  const pb::Command* take_command();

  Link& link() { return link_; }
  const Address& address() const { return address_; }
  /// From now on, so long a silence means that the coordinator is lost.
  void expect_word_within(Milliseconds patience);
  /// Hangs up, and leaves the coordinator alone for a while.
  void back_away();
  /// Waits for the coordinator to hang up, since closing first could reset the report away.
  void say_last(const pb::Report& report);

 private:
  enum class State : std::uint8_t { kResting, kCalling, kOpen };

  void call(Deadline time);
  void enqueue(std::string_view frame);
  std::optional<std::string> hang_up(Deadline time);

  EventLoop& loop_;
  Address address_;
  std::function<pb::Hello(const Link&)> hello_;
  Link link_;
  State state_ = State::kResting;
  /// When to call, or to give up on a call.
  Deadline due_;
  Deadline warn_again_at_;
  Milliseconds backoff_{0};
  std::optional<Milliseconds> patience_;
  bool heard_ = false;
  bool looked_up_late_ = false;
  bool answered_ = false;
  bool ever_answered_ = false;
  std::string loss_;

  std::list<std::string> commands_;
  /// The last one that was read, kept for its memory.
  std::list<std::string> spare_;
  pb::Command command_;
};

}  // namespace reknit
