// The bytes of a connection, through the frame decoder, the schemas, and an engine's mailboxes.

#include <cstdlib>

#include "../support/feed_frames.hpp"
#include "node/catalog/instance.hpp"
#include "node/net/wire.hpp"
#include "node/runtime/engine.hpp"

namespace reknit {
namespace {

constexpr std::size_t kLimit = 1500;

std::vector<std::string> frames_of(std::string_view stream, std::size_t piece) {
  FrameDecoder decoder(kLimit);
  return test::feed(decoder, stream, piece);
}

void deliver(const pb::Batch& batch) {
  static const Catalog catalog;
  static const Instance instance(catalog, catalog.resolve({"matching"}, 3));
  Engine engine(instance.program(), {});
  engine.load({{0}, {3}, {1, 2, 3}, {1, 1, 1}, {0, 0, 0}});
  engine.finish_loading();
  const std::span channels(batch.channels().data(), batch.channels().size());
  if (engine.deliver(1, {batch.message_bits(), batch.count(), channels, batch.first_channel(),
                         batch.payload()})) {
    engine.run_round();
  }
}

/// Reusing a message must give what parsing into a new one does.
template <typename Message>
bool parse_again(const std::string& frame, Message& reused) {
  Message fresh;
  const bool valid = fresh.ParseFromString(frame);
  if (parse(frame, reused) != valid) std::abort();
  if (valid && reused.SerializeAsString() != fresh.SerializeAsString()) std::abort();
  return valid;
}

void take(const std::vector<std::string>& frames) {
  std::vector<OutputChange> changes;
  std::vector<Edit> edits;
  pb::Report report;
  pb::Command command;
  pb::PeerFrame peer;
  for (const std::string& frame : frames) {
    if (frame.size() > kLimit) std::abort();
    if (parse_again(frame, report)) static_cast<void>(append(report.arrival(), changes));
    if (parse_again(frame, command)) static_cast<void>(append(command.edits(), edits));
    if (parse_again(frame, peer) && peer.has_batch()) deliver(peer.batch());
  }
}

}  // namespace
}  // namespace reknit

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string_view stream(reinterpret_cast<const char*>(data + 1), size - 1);
  const std::vector<std::string> frames = reknit::frames_of(stream, 1 + data[0]);
  // How the stream is cut into reads must make no difference.
  if (frames != reknit::frames_of(stream, size)) std::abort();
  reknit::take(frames);
  return 0;
}
