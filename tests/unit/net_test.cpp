#include <gtest/gtest.h>

#include <csignal>

#include "../support/feed_frames.hpp"
#include "node/net/tls.hpp"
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

Secret test_secret() {
  return Secret("the secret of these links");
}

enum class Wire { kPlain, kTls };

/// Two ends of one connection, on one loop.
class Links : public testing::TestWithParam<Wire> {
 protected:
  void SetUp() override {
    ASSERT_TRUE(run_until([this] { return sender_.is_connected() && receiver_.is_connected(); }));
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

  EventLoop loop_{GetParam() == Wire::kTls ? test_secret() : Secret()};
  Link receiver_;
  std::vector<std::string> frames_;
  std::string loss_;
  Listener listener_{loop_, {"127.0.0.1", 0}, [this](Link link) { accept(std::move(link)); }};
  Link sender_ = Link::connect(loop_, listener_.address(), {});
};

INSTANTIATE_TEST_SUITE_P(, Links, testing::Values(Wire::kPlain, Wire::kTls), [](const auto& wire) {
  return wire.param == Wire::kTls ? "Tls" : "Plain";
});

TEST_P(Links, DirectReadsAndTheLoopTakeTurnsWithoutLoss) {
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

TEST_P(Links, ADirectReadNoticesTheEndAndItsCallbackMayDestroyTheLink) {
  sender_ = {};
  while (receiver_.is_open()) receiver_.await_input();
  EXPECT_EQ(loss_, "the connection was closed");
  loop_.poll();
}

// A process whose patrol is always due must still hear its coordinator.
TEST_P(Links, ALoopWithNoTimeToWaitStillReads) {
  const Deadline past = now();
  sender_.send(framed("go"));
  while (frames_.empty() && now() < past + std::chrono::minutes(1)) loop_.run_once(past);
  EXPECT_EQ(frames_, std::vector<std::string>{"go"});
}

TEST_P(Links, SendingNeverWaitsForAReader) {
  std::vector<std::string> sent;
  while (sender_.queued_bytes() < 8 * kMaxFrameBytes) {
    sender_.send(framed(sent.emplace_back(kMaxFrameBytes, static_cast<char>(sent.size()))));
  }
  ASSERT_TRUE(run_until([&] { return frames_.size() == sent.size(); }));
  EXPECT_TRUE(frames_ == sent);
  EXPECT_TRUE(run_until([&] { return sender_.queued_bytes() == 0; }));
}

TEST_P(Links, ManySmallFramesOfOneSendAllComeThoughNothingFollows) {
  std::vector<std::string> sent;
  for (const bool direct : {true, false}) {
    std::string bytes;
    for (int i = 0; i < 1500; ++i) bytes += framed(sent.emplace_back(std::to_string(i)));
    sender_.send(bytes);
    const auto came = [&] { return frames_.size() == sent.size(); };
    while (direct && !came()) receiver_.await_input();
    ASSERT_TRUE(run_until(came));
  }
  EXPECT_EQ(frames_, sent);
}

TEST_P(Links, TheLoopFinishesWhatADirectReadBegan) {
  std::vector<std::string> sent;
  for (const std::size_t most : {1, 7, 2000, 20000}) {
    sender_.send(framed(sent.emplace_back(40000, static_cast<char>(most))));
    receiver_.await_input(most);
    ASSERT_TRUE(run_until([&] { return frames_.size() == sent.size(); }));
  }
  EXPECT_TRUE(frames_ == sent);
}

TEST_P(Links, AReadOfOneFramesSizeTakesJustThatFrame) {
  for (const char* frame : {"one", "two"}) sender_.send(framed(frame));
  for (const std::size_t count : {1, 2}) {
    while (frames_.size() < count) receiver_.await_input(framed("one").size());
    EXPECT_EQ(frames_.size(), count);
  }
}

TEST_P(Links, FramesSentBeforeItOpensComeFirst) {
  Link early = Link::connect(loop_, listener_.address(),
                             {.on_open = [&early] { early.send(framed("on opening")); }});
  early.send(framed("before"));
  EXPECT_GT(early.queued_bytes(), 0);
  ASSERT_TRUE(run_until([&] { return frames_.size() == 2; }));
  EXPECT_EQ(frames_, (std::vector<std::string>{"before", "on opening"}));
}

TEST_P(Links, TheLastFramesComeBeforeTheEnd) {
  sender_.send(framed("last") + framed("words") + framed("cut short").substr(0, 6));
  sender_ = {};
  ASSERT_TRUE(run_until([&] { return !loss_.empty(); }));
  EXPECT_EQ(frames_, (std::vector<std::string>{"last", "words"}));
}

TEST_P(Links, NoFrameFollowsACallbackThatDestroysTheLink) {
  receiver_.set_handlers({.on_frame = [this](std::string_view frame) {
    frames_.emplace_back(frame);
    receiver_ = {};
  }});
  for (const char* frame : {"one", "two"}) sender_.send(framed(frame));
  ASSERT_TRUE(run_until([&] { return !sender_.is_open(); }));
  EXPECT_EQ(frames_, std::vector<std::string>{"one"});
}

TEST_P(Links, SendingToAPeerThatHasGoneClosesTheLinkWithoutASignal) {
  const auto before = std::signal(SIGPIPE, SIG_DFL);
  receiver_ = {};
  while (sender_.queued_bytes() == 0) sender_.send(framed("anyone there?"));
  EXPECT_TRUE(run_until([&] { return !sender_.is_open(); }));
  std::signal(SIGPIPE, before);
}

TEST_P(Links, AFrameOverTheLimitClosesTheLink) {
  sender_.send(framed(std::string(kMaxFrameBytes + 1, 'x')));
  ASSERT_TRUE(run_until([&] { return !loss_.empty(); }));
  EXPECT_EQ(loss_, "it sent a frame over the size limit");
}

TEST_P(Links, ACallerWithAnotherSecretGetsNoFrameThrough) {
  EventLoop elsewhere(Secret("the secret of other links"));
  Link caller = Link::connect(elsewhere, listener_.address(), {});
  caller.send(framed("let me in"));
  while (caller.is_open()) {
    elsewhere.poll();
    loop_.poll();
  }
  EXPECT_EQ(caller.close_cause() == CloseCause::kOtherSecret, GetParam() == Wire::kTls);
  EXPECT_TRUE(frames_.empty());
}

TEST(Tls, ARecordThatWasAlteredOrRepeatedEndsTheConnection) {
  for (const bool altered : {true, false}) {
    const Tls::Context context = Tls::context_for(test_secret());
    Tls client(context, Tls::Role::kClient);
    Tls server(context, Tls::Role::kServer);
    ASSERT_FALSE(client.shake_hands());
    server.feed(client.output());
    ASSERT_FALSE(server.shake_hands());
    client.feed(server.output());
    ASSERT_TRUE(client.shake_hands());
    server.feed(client.output());
    ASSERT_TRUE(server.shake_hands());

    std::string space(100, ' ');
    client.write("mail");
    std::string record(client.output());
    EXPECT_EQ(record.size(), Tls::wire_bytes(4));
    if (altered) {
      record[6] ^= 1;
    } else {
      server.feed(record);
      EXPECT_EQ(server.read(space), 4);
    }
    server.feed(record);
    EXPECT_EQ(server.read(space), 0);
    EXPECT_NE(server.failure(), "");
  }
}

}  // namespace
}  // namespace reknit
