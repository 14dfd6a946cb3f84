#include "node/core/mail_exchange.hpp"

#include <utility>

#include "base/invariant.hpp"

namespace reknit {
namespace {

Batch view_of(const pb::Batch& batch) {
  return {batch.message_bits(),
          batch.count(),
          std::span(batch.channels().data(), batch.channels().size()),
          batch.first_channel(),
          batch.payload(),
          batch.last()};
}

std::size_t weight_of(const pb::Batch& batch) {
  return sizeof batch + batch.payload().size() + sizeof(std::uint32_t) * batch.channels_size();
}

}  // namespace

pb::Batch& MailExchange::encode(const Batch& batch) {
  pb::Batch& message = *outgoing_.mutable_batch();
  message.Clear();
  message.set_round(engine_.round());
  message.set_last(batch.last);
  if (horizon_.serial != 0) {
    message.set_serial(horizon_.serial);
    message.set_limit(horizon_.limit);
  }
  message.set_message_bits(batch.message_bits);
  message.set_count(batch.count);
  message.mutable_channels()->Add(batch.channels.begin(), batch.channels.end());
  message.set_first_channel(batch.first_channel);
  message.mutable_payload()->assign(batch.payload);
  return message;
}

void MailExchange::send_mail(bool jump) {
  for (const ProcessId process : engine_.recipients()) {
    engine_.send_batches(process, [this, process, jump](const Batch& batch) {
      encode(batch).set_jump(jump);
      sent_bytes_ += send_(process, outgoing_);
    });
    peers_[process].told = engine_.round();
  }
}

void MailExchange::send_round(ProcessId process, bool jump, bool again) {
  pb::Batch& message = encode({.last = true});
  message.set_jump(jump);
  message.set_again(again);
  sent_bytes_ += send_(process, outgoing_);
  peers_[process].told = engine_.round();
}

void MailExchange::send_audits() {
  if (!engine_.is_steady()) return;
  for (const auto& entry : engine_.bundles()) {
    engine_.repeat_batches(entry.first, [&](const Batch& batch) {
      pb::Batch& message = encode(batch);
      message.set_audit(true);
      message.set_bundle_version(entry.second.version);
      send_(entry.first, outgoing_);
    });
  }
}

std::uint64_t MailExchange::take_sent_bytes() {
  return std::exchange(sent_bytes_, 0);
}

bool MailExchange::accept(ProcessId process, pb::Batch& batch) {
  Peer& from = peers_[process];
  learn({batch.serial(), batch.limit()});
  if (batch.audit()) {
    if (from.waiting == 0) {
      audit(process, batch);
      return true;
    }
    // It must wait behind the mail. If one does already, the next lap brings another.
    if (from.batches[from.waiting - 1].audit() && from.batches[from.waiting - 1].last())
      return true;
  }
  const bool ends_round = batch.last() && !batch.audit();
  if (ends_round) from.at = batch.round();
  if (ends_round && batch.jump()) from.jumped_to = batch.round();
  if (batch.again()) engine_.resend_to(process);
  if (batch.message_bits() == 0) return batch.last() && batch.count() == 0;  // Only its round.

  from.waiting_bytes += weight_of(batch);
  if (from.waiting_rounds == kMaxWaitingRounds || from.waiting_bytes > kMaxWaitingBytes)
    return false;
  from.waiting_rounds += ends_round;
  if (from.waiting == from.batches.size()) from.batches.emplace_back();
  from.batches[from.waiting++].Swap(&batch);
  return true;
}

void MailExchange::audit(ProcessId process, const pb::Batch& batch) {
  if (engine_.audit(process, view_of(batch), batch.round(), batch.bundle_version(), suspects_))
    peers_[process].audited |= batch.last();
}

bool MailExchange::all_audited() {
  const auto is_audited = [this](const auto& bundle) { return peers_[bundle.first].audited; };
  return engine_.state().scheduler.dense() || std::ranges::all_of(engine_.bundles(), is_audited);
}

void MailExchange::forget_audits() {
  for (auto& entry : peers_) entry.second.audited = false;
}

bool MailExchange::has_mail(const Peer& from) const {
  return from.waiting_rounds > 0 && from.batches[0].round() <= engine_.round();
}

bool MailExchange::deliver(ProcessId process) {
  Peer& from = peers_[process];
  REKNIT_ASSERT(from.waiting_rounds > 0);
  std::size_t taken = 0;
  bool valid = true;
  for (bool last = false; !last; ++taken) {
    const pb::Batch& batch = from.batches[taken];
    last = batch.last() && !batch.audit();
    from.waiting_bytes -= weight_of(batch);
    valid = valid && engine_.deliver(process, view_of(batch));
  }
  for (; taken < from.waiting && from.batches[taken].audit(); ++taken) {
    from.waiting_bytes -= weight_of(from.batches[taken]);
    audit(process, from.batches[taken]);
  }
  for (std::size_t i = taken; i < from.waiting; ++i) from.batches[i - taken].Swap(&from.batches[i]);
  from.waiting -= taken;
  --from.waiting_rounds;
  return valid;
}

}  // namespace reknit
