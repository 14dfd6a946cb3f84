#pragma once

#include <list>
#include <map>
#include <span>
#include <vector>

#include "node/net/doorway.hpp"
#include "node/net/wire.hpp"
#include "node/runtime/engine.hpp"

namespace reknit {

/// A node process's links to the other node processes, and the mail that waits on them. The
/// coordinator says which links there should be; this class makes them and reports on them.
class Peers {
 public:
  using OnLinkState = std::function<void(const pb::LinkState&)>;

  Peers(EventLoop& loop, const Address& listen, OnLinkState on_link_state);

  const Address& address() const { return doorway_.address(); }

  /// Closes the link to that process, and opens the new one if there is one.
  void replace(const pb::Peer& order);
  void close_all();

  /// Sends what the engine's last round has for other processes. Returns the bytes.
  std::uint64_t send_mail(Engine& engine, Round round);

  /// Whether the kernel has taken all of it.
  bool all_sent() const;

  /// Waits for the mail that `senders` sent in `round`, and delivers it. A sender whose mail is
  /// late or breaks the rules is added to `unheard`; its link is closed and its mailboxes blanked.
  void deliver_mail(Engine& engine, Round round, std::span<const ProcessId> senders,
                    Deadline deadline, std::vector<ProcessId>& unheard);

 private:
  /// A peer can be one round ahead, and no more.
  static constexpr unsigned kMaxWaitingRounds = 2;
  static constexpr std::size_t kMaxWaitingBytes = Link::kMaxQueuedBytes;
  static constexpr std::size_t kMaxEarlyCallers = 1024;

  struct Peer {
    ProcessId process = 0;
    std::uint64_t id = 0;
    Link link;
    bool dials = false;
    bool greeted = false;
    bool broken = false;
    /// The first `waiting` hold mail. The others are kept for their memory.
    std::vector<pb::PeerFrame> frames;
    std::size_t waiting = 0;
    std::size_t waiting_bytes = 0;
    unsigned waiting_rounds = 0;
    /// Mail that waits for the greetings.
    std::vector<pb::PeerFrame> unsent;
  };

  /// A peer that called before the coordinator's word of it came.
  struct EarlyCaller {
    std::uint64_t id;
    Deadline deadline;
    Link link;
  };

  void on_greeting(Link& link, std::string_view frame);
  void adopt(Peer& peer, Link link);
  void open(Peer& peer);
  Link::Handlers handlers_for(Peer& peer);
  void on_frame(Peer& peer, std::string_view frame);
  bool deliver(Engine& engine, Round round, Peer& peer);
  void break_off(Peer& peer, const std::string& reason);
  void tell(const Peer& peer, bool up, const std::string& reason);

  EventLoop& loop_;
  OnLinkState on_link_state_;
  std::map<ProcessId, Peer> peers_;
  std::list<EarlyCaller> early_callers_;
  pb::PeerFrame outgoing_;
  Doorway doorway_;
};

}  // namespace reknit
