#include "node/process/share.hpp"

#include "base/errors.hpp"

namespace reknit {

Share::Share(const Catalog& catalog, const pb::Welcome& welcome, Link& coordinator, Peers& peers,
             OutputPrinter* printer)
    : instance_(catalog, decode(welcome.spec())),
      engine_(instance_.program(),
              {welcome.seed(), welcome.dense() ? Schedule::kDense : Schedule::kSparse,
               std::max(1U, welcome.threads()), welcome.process()},
              welcome.round()),
      mail_timeout_(welcome.mail_timeout_ms()),
      coordinator_(coordinator),
      peers_(peers),
      printer_(printer) {
  engine_.reserve(welcome.nodes(), welcome.ports());
  if (printer_ != nullptr) printer_->forget_names();
}

void Share::obey(const pb::Command& command) {
  switch (command.kind_case()) {
    case pb::Command::kShard:
      return load(command.shard());
    case pb::Command::kFinishLoading:
      return finish_loading(command.finish_loading());
    case pb::Command::kPeer:
      return peers_.replace(command.peer());
    case pb::Command::kEdits:
      if (edits_.size() < kMaxEdits && append(command.edits(), edits_)) return;
      throw SystemError("the coordinator sent malformed edits, or too many for one round");
    case pb::Command::kGo:
      return cross_barrier(command.go());
    case pb::Command::kDirectory:
      if (printer_ != nullptr) printer_->learn(command.directory());
      return;
    case pb::Command::kInspect:
      engine_.skip_to(command.inspect().round());
      return inspect(command.inspect().node());
    default:
      throw SystemError("the coordinator sent an unknown command");
  }
}

void Share::load(const pb::Shard& piece) {
  append(piece, chunk_);
  if (piece.complete()) engine_.load(std::exchange(chunk_, {}));
}

void Share::finish_loading(const pb::FinishLoading& order) {
  engine_.finish_loading();
  if (order.random_start()) engine_.corrupt_all();
  pb::Report report;
  report.set_loaded(true);
  send(coordinator_, report);
}

void Share::cross_barrier(const pb::Go& go) {
  pb::Arrival& arrival = *arrival_.mutable_arrival();
  arrival.Clear();
  engine_.skip_to(go.round());

  unheard_.clear();
  peers_.deliver_mail(engine_, go.round() - 1, std::span(go.senders().data(), go.senders().size()),
                      now() + mail_timeout_, unheard_);

  engine_.apply(edits_);
  edits_ = std::vector<Edit>();

  if (!go.edits_only()) {
    engine_.refresh({go.refresh_first(), go.refresh_end()});
    engine_.run_round();
    if (go.test_links()) engine_.greet_all_peers();
    arrival.set_tcp_bytes(peers_.send_mail(engine_, go.round()));
    arrival.mutable_recipients()->Add(engine_.recipients().begin(), engine_.recipients().end());
  }

  // Printed first, so that whoever sees the round finished can count on the lines being out.
  if (printer_ != nullptr) printer_->print(engine_, instance_.labels(), go.round());
  arrival.mutable_unheard()->Add(unheard_.begin(), unheard_.end());
  arrival.set_messages(engine_.take_message_count());
  arrival.set_busy(engine_.busy());
  send_arrival(coordinator_, arrival_, engine_.changes());
  engine_.changes().clear();
}

void Share::inspect(NodeId node) {
  pb::Report report;
  encode(engine_.inspect(node), *report.mutable_inspection());
  send(coordinator_, report);
}

}  // namespace reknit
