#include <gtest/gtest.h>

#include "../support/feed_frames.hpp"
#include "node/net/wire.hpp"

namespace reknit {
namespace {

std::string framed(const std::string& frame) {
  std::string bytes;
  append_length(bytes, static_cast<std::uint32_t>(frame.size()));
  return bytes + frame;
}

TEST(FrameDecoder, FindsTheFramesHoweverTheStreamIsCut) {
  const std::vector<std::string> frames{"one", "", std::string(5000, 'x'), "last"};
  std::string stream;
  for (const std::string& frame : frames) stream += framed(frame);
  for (const std::size_t piece : {1, 3, 1000, 100000}) {
    FrameDecoder decoder(5000);
    EXPECT_EQ(test::feed(decoder, stream, piece), frames);
  }
  FrameDecoder strict(4999);
  EXPECT_EQ(test::feed(strict, stream, 7).size(), 2);
  EXPECT_TRUE(strict.oversized());
}

TEST(Parsing, AFrameInheritsNothingFromTheOneBefore) {
  pb::Command first;
  first.mutable_go()->set_edits_only(true);
  first.mutable_go()->add_senders(7);
  pb::Command second;
  second.mutable_go()->add_senders(8);
  pb::Command goodbye;
  goodbye.set_goodbye(true);
  const std::string with_unknown_field = second.SerializeAsString() + "\xf8\x01\x05";

  pb::Command reused;
  for (const std::string& frame :
       {first.SerializeAsString(), second.SerializeAsString(), std::string(), with_unknown_field,
        second.SerializeAsString(), goodbye.SerializeAsString(), first.SerializeAsString()}) {
    ASSERT_TRUE(parse(frame, reused));
    EXPECT_EQ(reused.SerializeAsString(), frame);
  }
  const std::string whole = first.SerializeAsString();
  EXPECT_FALSE(parse(whole.substr(0, whole.size() - 1), reused));
}

/// Two ends of one connection, on one loop.
class Links : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(run_until([this] { return sender_.is_direct() && receiver_.is_direct(); }));
  }

  bool run_until(const std::function<bool()>& done) {
    return loop_.run_until(done, now() + std::chrono::minutes(2));
  }

  void accept(Link link) {
    receiver_ = std::move(link);
    receiver_.trust();
    receiver_.set_handlers(
        {.on_frame = [this](std::string_view frame) { frames_.emplace_back(frame); },
         .on_close =
             [this](const std::string& reason) {
               loss_ = reason;
               receiver_ = {};
             }});
  }

  EventLoop loop_;
  Link receiver_;
  std::vector<std::string> frames_;
  std::string loss_;
  Listener listener_{loop_, {"127.0.0.1", 0}, [this](Link link) { accept(std::move(link)); }};
  Link sender_ = Link::connect(loop_, listener_.address(), {});
};

TEST_F(Links, DirectReadsAndTheLoopTakeTurnsWithoutLoss) {
  receiver_.receive();
  receiver_.await_input();  // Silence does not keep it for good.
  std::vector<std::string> sent;
  for (int turn = 0; turn < 30; ++turn) {
    sender_.send(framed(sent.emplace_back(200 * turn, static_cast<char>('a' + turn))));
    const auto came = [&] { return frames_.size() == sent.size(); };
    if (turn % 3 == 0) {
      ASSERT_TRUE(run_until(came));
    }
    while (!came()) turn % 3 == 1 ? receiver_.await_input() : receiver_.receive();
  }
  EXPECT_EQ(frames_, sent);
}

TEST_F(Links, ADirectReadNoticesTheEndAndItsCallbackMayDestroyTheLink) {
  sender_ = {};
  while (receiver_.is_open()) receiver_.await_input();
  EXPECT_EQ(loss_, "the connection was closed");
  loop_.poll();
}

TEST_F(Links, SendingNeverWaitsForAReader) {
  std::vector<std::string> sent;
  while (sender_.queued_bytes() < 8 * kMaxFrameBytes) {
    sender_.send(framed(sent.emplace_back(kMaxFrameBytes, static_cast<char>(sent.size()))));
  }
  ASSERT_TRUE(run_until([&] { return frames_.size() == sent.size(); }));
  EXPECT_TRUE(frames_ == sent);
}

}  // namespace
}  // namespace reknit
