// The core's two ways of keeping connections, over a transport that only records.

#include <gtest/gtest.h>

#include <array>
#include <set>

#include "node/core/mesh.hpp"
#include "node/core/ordered_links.hpp"

namespace reknit::test {
namespace {

using namespace std::chrono_literals;
using State = NeighborStatus::State;

struct RecordingTransport : Transport {
  ConnectionId dial(const std::string& /*address*/) override { return ++last_id; }
  std::size_t send(ConnectionId id, const pb::PeerFrame& frame) override {
    sent.emplace_back(id, frame);
    return 1;
  }
  void close(ConnectionId id) override { closed.insert(id); }

  ConnectionId last_id = 0;
  std::vector<std::pair<ConnectionId, pb::PeerFrame>> sent;
  std::set<ConnectionId> closed;
};

struct OneNode {
  explicit OneNode(const std::string& algorithm, std::uint64_t seed)
      : instance(catalog, catalog.resolve({algorithm}, 3)), engine(instance.program(), {seed}) {
    engine.load({{0}, {0}});
    engine.finish_loading();
  }

  Catalog catalog;
  Instance instance;
  Engine engine;
  RecordingTransport transport;
};

/// Node "a" dials node "b", so both have the same number for each connection.
struct TwoMeshes {
  explicit TwoMeshes(const std::string& algorithm_of_b) : two(algorithm_of_b, 2) {
    a.add_neighbor("b", "there", now);
  }

  void run_for(Duration time, bool b_runs = true) {
    for (const Instant end = now + time; now < end; now += 1ms) {
      for (auto& [id, frame] : std::exchange(two.transport.sent, {})) a.on_frame(id, frame, now);
      a.tick(now);
      a.step(now);
      if (!b_runs) continue;
      for (auto& [id, frame] : std::exchange(one.transport.sent, {})) b.on_frame(id, frame, now);
      b.tick(now);
      b.step(now);
    }
  }
  NeighborStatus b_as_a_sees_it() const { return a.links().statuses().at(0); }

  Instant now;
  OneNode one{"mis", 1};
  OneNode two;
  Mesh a{one.engine, one.instance, {.name = "a", .local_rounds = true}, one.transport, now};
  Mesh b{two.engine, two.instance, {.name = "b", .local_rounds = true}, two.transport, now};
};

TEST(Mesh, ShowsANeighbourAsUpThenSlowThenDown) {
  TwoMeshes net("mis");
  EXPECT_EQ(net.b_as_a_sees_it().link, State::kDown);
  net.run_for(1s);
  EXPECT_EQ(net.b_as_a_sees_it().link, State::kUp);
  EXPECT_EQ(net.b_as_a_sees_it().output, net.two.engine.outputs(0)[0]);
  EXPECT_NE(net.b_as_a_sees_it().output, kUndecided);
  EXPECT_LE(net.b_as_a_sees_it().round_trip.value(), 2ms);

  net.run_for(3s, false);
  EXPECT_EQ(net.b_as_a_sees_it().link, State::kSlow);
  net.run_for(5s, false);
  EXPECT_EQ(net.b_as_a_sees_it().link, State::kDown);
  EXPECT_FALSE(net.b_as_a_sees_it().output);
}

TEST(Mesh, ShowsWhyANeighbourIsRefusedUntilTheCauseChanges) {
  TwoMeshes net("matching");
  net.run_for(1s);
  EXPECT_EQ(net.b_as_a_sees_it().link, State::kRefused);
  EXPECT_NE(net.b_as_a_sees_it().cause.find("matching"), std::string::npos);

  net.run_for(3s, false);
  net.a.on_close(net.one.transport.last_id, "nobody there", CloseCause::kNothingListens, net.now);
  EXPECT_EQ(net.b_as_a_sees_it().link, State::kDown);
  EXPECT_EQ(net.b_as_a_sees_it().cause, "nobody there");
}

TEST(Mesh, KeepsAnEdgeWhileEitherEndNamesTheOther) {
  TwoMeshes net("mis");
  net.run_for(100ms);
  net.b.add_neighbor("a", "", net.now);
  net.run_for(10ms);
  net.a.remove_neighbor("b", net.now);
  net.run_for(100ms);
  EXPECT_EQ(net.b_as_a_sees_it().link, State::kUp);

  net.b.remove_neighbor("a", net.now);
  net.run_for(100ms);
  EXPECT_TRUE(net.a.links().all().empty() && net.b.links().all().empty());
  EXPECT_TRUE(net.one.engine.neighbors(0).empty() && net.two.engine.neighbors(0).empty());
}

/// A node with seven neighbours, each of which has seven too. Frames take 4 ms, and wait at a node
/// that does not run.
class IdleClique : public testing::Test {
 protected:
  static constexpr ConnectionId kSize = 8;

  /// The number of a connection is 1 + that of the node at its far end.
  struct Member : RecordingTransport {
    ConnectionId dial(const std::string& address) override { return 1 + std::stoul(address); }

    std::optional<OneNode> node;
    std::optional<Mesh> mesh;
    std::vector<std::pair<ConnectionId, pb::PeerFrame>> inbox;
    bool runs = true;
  };

  void start(Duration last_deadline = 5s) {
    for (ConnectionId self = 0; self < kSize; ++self) {
      Member& member = members_[self];
      OneNode& node = member.node.emplace("mis", self);
      member.mesh.emplace(node.engine, node.instance,
                          MeshOptions{.name = std::to_string(self),
                                      .instance = self,
                                      .timing = {self == kSize - 1 ? last_deadline : 5s},
                                      .local_rounds = true},
                          member, now_);
      for (ConnectionId other = 0; other < self; ++other)
        member.mesh->add_neighbor(std::to_string(other), std::to_string(other), now_);
    }
    run_for(8s);
    frames_ = 0;
    was_troubled_ = false;
  }

  void run_for(Duration time) {
    for (const Instant end = now_ + time; now_ < end; now_ += 4ms) {
      for (ConnectionId self = 0; self < kSize; ++self) {
        for (auto& [id, frame] : std::exchange(members_[self].sent, {})) {
          members_[id - 1].inbox.emplace_back(self + 1, std::move(frame));
          ++frames_;
        }
      }
      for (Member& member : members_) {
        if (!member.runs || (member.inbox.empty() && now_ < member.mesh->due())) continue;
        for (auto& [id, frame] : std::exchange(member.inbox, {}))
          member.mesh->on_frame(id, frame, now_);
        member.mesh->tick(now_);
        member.mesh->step(now_);
        for (const auto& [number, link] : member.mesh->links().all())
          was_troubled_ |= link.slow || !link.is_up();
      }
    }
  }

  /// The link from node 0 to node 1.
  LinkTable::Link& link() { return *members_[0].mesh->links().find("1"); }

  Instant now_;
  std::array<Member, kSize> members_;
  std::size_t frames_ = 0;
  bool was_troubled_ = false;
};

TEST_F(IdleClique, ALinkCarriesOneCallAndOneAnswerInThreeHeartbeats) {
  start();
  run_for(30 * Timing().heartbeat());
  EXPECT_GE(frames_, 10 * kSize * (kSize - 1));
  EXPECT_LE(frames_, 11 * kSize * (kSize - 1));
  EXPECT_FALSE(was_troubled_);
}

TEST_F(IdleClique, EndsWithDifferentDeadlinesDoNotDoubtEachOther) {
  start(400ms);
  run_for(20s);
  EXPECT_FALSE(was_troubled_);
}

TEST_F(IdleClique, AnOutageWithinTheDeadlineDropsNoEdgeWheneverItBegins) {
  start();
  const Instant since = link().up_since;
  for (int phase = 0; phase < 20; ++phase) {
    run_for(100ms + phase * 197ms);
    members_[1].runs = false;
    run_for(5s);
    members_[1].runs = true;
    ASSERT_TRUE(link().is_up() && link().up_since == since) << phase;
  }
  run_for(20s);  // The outages have spoilt the round trips.
  members_[1].runs = false;
  run_for(4s);
  EXPECT_TRUE(link().slow);
  run_for(5300ms);
  EXPECT_TRUE(link().is_down());
}

TEST_F(IdleClique, BeaconsThatStopEndTheSilenceAndLostOnesDoNoHarm) {
  start();
  for (int beacon = 0; beacon < 10; ++beacon) {
    link().detector.heard_beacon(now_);
    run_for(beacon % 3 * 1250ms + 1250ms);
  }
  EXPECT_FALSE(was_troubled_);
  link().detector.heard_beacon(now_);
  members_[1].runs = false;
  run_for(1600ms);
  EXPECT_TRUE(link().slow);
  run_for(5300ms);
  EXPECT_TRUE(link().is_down());
}

TEST_F(IdleClique, AWrongCopyOfALinksStateIsMended) {
  start();
  Coins coins(1, 0, 0, 0);
  for (int trial = 0; trial < 8; ++trial) {
    link().step.theirs.output = 77;
    link().channel.scramble(1, now_, coins);
    run_for(4s);
    ASSERT_EQ(link().step.theirs.output, members_[1].node->engine.outputs(0)[0]) << trial;
  }
}

class Ordered : public testing::Test {
 protected:
  void order(std::uint64_t token, bool dials) {
    pb::Peer peer;
    peer.set_process(7);
    peer.set_link(token);
    peer.set_dials(dials);
    links_.replace(peer, now_);
  }
  void answer(std::uint64_t token) {
    pb::PeerFrame frame;
    frame.set_link(token);
    links_.on_frame(node_.transport.last_id, frame, now_);
  }

  Instant now_;
  Timing timing_;
  OneNode node_{"mis", 1};
  LinkTable table_{node_.engine, node_.instance, timing_, Delivery::kReliable, nullptr, now_};
  MailExchange mail_{node_.engine, nullptr};
  std::vector<bool> reports_;
  OrderedLinks links_{table_, node_.transport, mail_,
                      [this](const pb::LinkState& state) { reports_.push_back(state.up()); }};
};

TEST_F(Ordered, MailWaitsForThePeerAndAnOldTokenOpensNothing) {
  order(11, false);
  order(13, false);
  pb::PeerFrame mail;
  mail.mutable_batch()->set_round(5);
  links_.send(7, mail);
  EXPECT_TRUE(links_.has_unsent() && node_.transport.sent.empty());
  EXPECT_EQ(links_.awaiting(11), nullptr);

  links_.accept(*links_.awaiting(13), 1);
  ASSERT_EQ(node_.transport.sent.size(), 2U);
  EXPECT_EQ(node_.transport.sent[0].second.link(), 13U);
  EXPECT_EQ(node_.transport.sent[1].second.batch().round(), 5U);
  EXPECT_FALSE(links_.has_unsent());
  EXPECT_EQ(links_.awaiting(13), nullptr);
}

TEST_F(Ordered, AWrongAnswerOrALongSilenceBreaksTheLinkOnce) {
  order(11, true);
  answer(12);
  EXPECT_TRUE(links_.is_broken(7) && node_.transport.closed.contains(1));

  order(13, true);
  answer(13);
  links_.send_heartbeats(true, now_);
  links_.send_heartbeats(true, now_ + timing_.ordered_link_silence());
  links_.send_heartbeats(false, now_ + 1h);
  EXPECT_FALSE(links_.is_broken(7));
  links_.send_heartbeats(true, now_ + 1h);
  links_.send_heartbeats(true, now_ + 2h);
  EXPECT_EQ(reports_, (std::vector{false, true, false}));
}

TEST(Audit, CountsOnlyOnceNoEditCouldExplainADifference) {
  OneNode near{"mis", 1};
  OneNode far{"mis", 2};
  const HeldOutput edge{0, 7, kUndecided};
  MailExchange receiver(near.engine, [](ProcessId, const pb::PeerFrame&) { return 0; });
  MailExchange sender(far.engine, [&](ProcessId, pb::PeerFrame frame) {
    EXPECT_TRUE(!frame.batch().audit() || receiver.accept(7, *frame.mutable_batch()));
    return 0;
  });
  near.engine.skip_to(5);
  for (MailExchange* mail : {&receiver, &sender}) {
    mail->engine().connect_to(7, {&edge, 1});
    mail->send_mail();
    mail->engine().run_round();
    mail->send_mail();
  }
  sender.send_audits();
  EXPECT_FALSE(receiver.all_audited()) << "the sender is in a round before the receiver's edit";

  far.engine.skip_to(near.engine.round());
  sender.send_audits();
  EXPECT_TRUE(receiver.all_audited());
  receiver.forget_audits();
  EXPECT_FALSE(receiver.all_audited());
}

TEST(Backoff, DoublesUpToItsBoundAndStartsAgainWhenReset) {
  const Timing timing;
  Coins coins(1, 0, 0, 0);
  Backoff backoff;
  EXPECT_EQ(backoff.next(timing, coins), 0ms);
  Duration most = timing.first_backoff;
  for (int failure = 0; failure < 300; ++failure) {
    const Duration pause = backoff.next(timing, coins);
    ASSERT_TRUE(most / 2 <= pause && pause <= most) << failure;
    most = std::min(2 * most, timing.longest_backoff);
  }
  backoff.reset();
  EXPECT_EQ(backoff.next(timing, coins), 0ms);
}

}  // namespace
}  // namespace reknit::test
