// The bytes of a connection, through the frame decoder, the schemas, an engine's mailboxes, and a
// mesh that has been called.

#include <cstdlib>

#include "../support/feed_frames.hpp"
#include "node/catalog/instance.hpp"
#include "node/core/codec.hpp"
#include "node/core/mesh.hpp"

namespace reknit {
namespace {

constexpr std::size_t kLimit = 1500;

std::vector<std::string> frames_of(std::string_view stream, std::size_t piece) {
  FrameDecoder decoder(kLimit);
  return test::feed(decoder, stream, piece);
}

const Instance& instance() {
  static const Catalog catalog;
  static const Instance matching(catalog, catalog.resolve({"matching"}, 3));
  return matching;
}

struct Nowhere : Transport {
  ConnectionId dial(const std::string& /*address*/) override { return ++last_id; }
  std::size_t send(ConnectionId /*id*/, const pb::PeerFrame& frame) override {
    if (frame.has_introduction()) own = frame;
    return 0;
  }
  void close(ConnectionId /*id*/) override {}

  pb::PeerFrame own;
  ConnectionId last_id = 0;
};

/// The frames come from a neighbour that has introduced itself properly, and calls anew on a link.
void serve(const std::vector<std::string>& frames, bool local_rounds) {
  Engine engine(instance().program(), {});
  engine.load({{0}, {0}});
  engine.finish_loading();
  Nowhere network;
  Instant time;
  Mesh mesh(engine, instance(), {.name = "a", .local_rounds = local_rounds}, network, time);
  mesh.set_neighbors({{"b", "there"}}, time);
  mesh.tick(time);
  pb::PeerFrame frame = network.own;
  frame.mutable_introduction()->set_name("b");
  frame.mutable_introduction()->set_addressee("a");
  ConnectionId call = network.last_id;
  mesh.on_frame(call, frame, time);
  for (const std::string& bytes : frames) {
    if (!parse(bytes, frame)) continue;
    if (frame.has_link()) call = ++network.last_id;
    mesh.on_frame(call, frame, time += std::chrono::milliseconds(500));
    mesh.tick(time);
    mesh.step(time);
  }
}

void deliver(const pb::Batch& batch) {
  Engine engine(instance().program(), {});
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
  for (const bool local_rounds : {false, true}) reknit::serve(frames, local_rounds);
  return 0;
}
