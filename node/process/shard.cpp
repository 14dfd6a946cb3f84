#include "node/process/shard.hpp"

#include <algorithm>
#include <utility>

#include "base/errors.hpp"
#include "node/catalog/memory.hpp"
#include "proto/framing.hpp"

namespace reknit {

Shard::Shard(EventLoop& loop, const Catalog& catalog, const pb::Welcome& welcome, Link& coordinator,
             Acceptor& acceptor, OutputPrinter* printer)
    : loop_(loop),
      welcome_(welcome),
      coordinator_(coordinator),
      acceptor_(acceptor),
      printer_(printer),
      actors_(std::make_shared<Actors>(
          catalog, decode(welcome.spec()),
          EngineOptions{welcome.seed(), welcome.dense() ? Schedule::kDense : Schedule::kSparse,
                        std::max(1U, welcome.threads()), welcome.process()},
          welcome.round())),
      engine_(actors_->engine),
      transport_(loop, {[this](ConnectionId id, pb::PeerFrame& frame) {
                          links_.on_frame(id, frame, now());
                        },
                        [this](ConnectionId id, const std::string& reason, CloseCause) {
                          links_.on_close(id, reason);
                        }}),
      mail_(engine_,
            [this](ProcessId to, const pb::PeerFrame& frame) { return links_.send(to, frame); }),
      links_(table_, transport_, mail_, [this](const pb::LinkState& state) {
        pb::Report report;
        *report.mutable_link_state() = state;
        send(coordinator_, report);
      }) {
  require_memory(actors_->instance, welcome.nodes(), welcome.ports());
  engine_.reserve(welcome.nodes(), welcome.ports());
  if (welcome.peer_barrier()) mail_.learn({1, welcome.round()});
}

void Shard::admit(std::uint64_t token) {
  LinkTable::Link* link = links_.awaiting(token);
  if (link == nullptr) return;
  if (Link dialed = acceptor_.take(token); dialed.is_open())
    links_.accept(*link, transport_.adopt(std::move(dialed)));
}

std::string Shard::address_of(ProcessId peer) const {
  return table_.all().contains(peer) ? table_.at(peer).connection.address : "";
}

void Shard::obey(const pb::Command& command) {
  pb::Report answer;
  switch (command.kind_case()) {
    case pb::Command::kShard:
      append(command.shard(), chunk_);
      if (command.shard().complete()) engine_.load(std::exchange(chunk_, {}));
      return;
    case pb::Command::kFinishLoading:
      engine_.finish_loading();
      if (command.finish_loading().random_start()) engine_.corrupt_all();
      answer.set_loaded(true);
      break;
    case pb::Command::kPeer:
      links_.replace(command.peer(), now());
      return admit(command.peer().link());
    case pb::Command::kEdits:
      if (edits_.size() < kMaxEdits && append(command.edits(), edits_)) return;
      throw SystemError("the coordinator sent malformed edits, or too many for one round");
    case pb::Command::kGo:
      return cross_barrier(command.go());
    case pb::Command::kHorizon:
      return mail_.learn({command.horizon().serial(), command.horizon().limit()});
    case pb::Command::kDirectory:  // It describes the graph after the edits.
      return renamed_.push_back(command.directory());
    case pb::Command::kCensus:
      mail_.forget_audits();
      audits_due_ = now() + timing_.deadline;
      return actors_->begin_census(command.census());
    case pb::Command::kPing:
      if (!command.ping()) return;
      loop_.poll();
      links_.send_heartbeats(!welcome_.supervised(), now());
      answer.set_pong(true);
      break;
    case pb::Command::kInspect:
      engine_.skip_to(command.inspect().round());
      encode(engine_.inspect(command.inspect().node()), *answer.mutable_inspection());
      break;
    default:
      throw SystemError("the coordinator sent an unknown command");
  }
  send(coordinator_, answer);
}

void Shard::learn(const pb::Directory& entry) {
  Directory::Entry& node = actors_->directory.entries[entry.node()];
  if (!node.name.empty() && node.name != entry.name()) printer_->look_afresh();
  if (!entry.continued()) node = {entry.name(), {}, entry.removed()};
  for (int i = 0; i < std::min(entry.neighbors_size(), entry.neighbor_ids_size()); ++i) {
    node.neighbors.emplace_back(entry.neighbor_ids(i), entry.neighbors(i));
  }
  actors_->directory.stale.insert(entry.node());
}

// A sender whose mail is late or breaks the rules is reported as unheard. Its link is closed, and
// its mailboxes are blanked.
void Shard::collect_mail(const pb::Go& go, pb::Arrival& arrival) {
  const Deadline give_up = now() + timing_.mail_wait();
  for (const ProcessId sender : go.senders()) {
    const MailExchange::Peer& peer = mail_.peer(sender);
    // The mail was sent before the Go, so it is usually there.
    if (!mail_.has_mail(peer)) transport_.receive(links_.connection_to(sender));
    loop_.run_until([&] { return mail_.has_mail(peer) || links_.is_broken(sender); }, give_up);
    const bool came = mail_.has_mail(peer);
    if (came && peer.batches[0].round() == go.round() && mail_.deliver(sender)) continue;
    links_.break_off(sender, came ? "its mail breaks the message bound or is out of order"
                                  : "its mail did not come in time");
    engine_.lose_mail(sender);
    arrival.add_unheard(sender);
  }
  // Nothing is written while the round computes, so what others wait for must be out by then.
  loop_.run_until([this] { return all_sent(); }, give_up);
}

void Shard::cross_barrier(const pb::Go& go) {
  if (has_unsent_rounds_) send_arrival({});
  pb::Arrival& arrival = *arrival_.mutable_arrival();
  arrival.Clear();
  engine_.skip_to(go.round());
  mail_.learn({go.serial(), go.round()});
  collect_mail(go, arrival);
  if (!arrival.unheard().empty()) {
    // Peers that have lost the coordinator hang up. Their mail comes again when this one follows.
    loop_.poll();
    if (!coordinator_.is_open()) return;
  }

  engine_.apply(edits_);
  edits_ = std::vector<Edit>();
  for (const pb::Directory& entry : std::exchange(renamed_, {})) learn(entry);
  if (!std::exchange(crossed_, true) && printer_ != nullptr) printer_->look_afresh();
  if (!go.edits_only()) {
    engine_.run_round();
    if (go.test_links()) engine_.address_all_peers();
  }
  mail_.send_mail();
  begin_arrival();
  arrive();
}

void Shard::begin_arrival() {
  pb::Arrival& arrival = *arrival_.mutable_arrival();
  arrival.mutable_recipients()->Add(engine_.recipients().begin(), engine_.recipients().end());
  arrival.set_busy(engine_.busy());
}

void Shard::count_mail() {
  pb::Arrival& arrival = *arrival_.mutable_arrival();
  arrival.set_tcp_bytes(arrival.tcp_bytes() + mail_.take_sent_bytes());
  arrival.set_messages(arrival.messages() + engine_.take_message_count());
}

void Shard::arrive() {
  // Printed first, so that whoever sees the round finished can count on the lines being out.
  if (printer_ != nullptr) printer_->print(*actors_, false);
  count_mail();
  pb::Arrival& arrival = *arrival_.mutable_arrival();
  // Only a replay of corruption that was not injected needs these, and that hits few nodes.
  std::size_t room = kMaxFrameBytes / 4;
  for (FoundState& found : std::exchange(engine_.found(), {})) {
    if (found.bytes.size() + sizeof found > room) continue;
    room -= found.bytes.size() + sizeof found;
    pb::FoundState& state = *arrival.add_found();
    state.set_node(found.node);
    state.set_state(std::move(found.bytes));
  }
  send_arrival(engine_.changes());
  engine_.changes().clear();
}

void Shard::send_arrival(std::span<const OutputChange> changes) {
  append_arrival(frames_, arrival_, changes);
  coordinator_.send(frames_);
  frames_.clear();
  if (frames_.capacity() > kMaxFrameBytes) frames_.shrink_to_fit();
  has_unsent_rounds_ = false;
}

void Shard::note_round() {
  pb::Arrival& arrival = *arrival_.mutable_arrival();
  const bool quiet = engine_.changes().empty() && engine_.busy();
  if (has_unsent_rounds_ &&
      !(quiet && std::ranges::equal(arrival.recipients(), engine_.recipients()))) {
    send_arrival({});
  }
  if (std::exchange(has_unsent_rounds_, true)) {
    arrival.set_repeats(arrival.repeats() + 1);
  } else {
    arrival.Clear();
    begin_arrival();
  }
  arrival.set_next_round(engine_.round());
  const bool can_wait = quiet && arrival.repeats() + 1 < kRoundsPerReport;
  can_wait ? count_mail() : arrive();
}

bool Shard::run_with_peers() {
  using enum PeerBarrier::Turn::Kind;
  const PeerBarrier::Turn turn = barrier_.step();
  if (turn.kind == kWorked) note_round();
  if (turn.kind == kBadMail) links_.break_off(turn.peer, "its mail breaks the message bound");
  if (turn.ran()) return true;
  if (turn.kind == kWaiting && all_sent() &&
      transport_.await(links_.connection_to(turn.peer), welcome_.may_spin()))
    return true;
  if (has_unsent_rounds_) send_arrival({});
  if (turn.kind == kHeld) coordinator_.receive();
  return false;
}

void Shard::report_patrol(Deadline time) {
  constexpr std::size_t kMostSuspects = 100'000;  // The next lap finds the rest.
  std::vector<NodeId>& suspects = mail_.suspects();
  if (!suspects.empty()) {
    pb::Report report;
    suspects.resize(std::min(suspects.size(), kMostSuspects));
    report.mutable_suspects()->mutable_nodes()->Add(suspects.begin(), suspects.end());
    suspects.clear();
    send(coordinator_, report);
  }
  // Only a peer's audit shows a corrupted mailbox that the peer fills, so the census waits for it.
  if (time < audits_due_ && !mail_.all_audited()) return;
  if (const std::optional<std::uint64_t> serial = actors_->take_census())
    send(coordinator_, holding(&pb::Report::set_census, *serial));
}

bool Shard::work(Deadline time) {
  if (!crossed_) return false;
  actors_->patrol(mail_, time);
  report_patrol(time);
  // A small shard takes a few turns at once, since between them it would only look at the clock.
  int turns = welcome_.nodes() + welcome_.ports() <= kSmallShard ? kTurnsAtOnce : 1;
  bool more = welcome_.peer_barrier();
  while (more && turns-- > 0) more = run_with_peers();
  return more;
}

}  // namespace reknit
