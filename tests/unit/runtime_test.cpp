#include <gtest/gtest.h>

#include <array>
#include <atomic>

#include "node/algorithms/algorithms.hpp"
#include "node/catalog/instance.hpp"
#include "node/runtime/engine.hpp"
#include "node/transformer/transformer.hpp"

namespace reknit {
namespace {

TEST(Record, FieldsKeepToTheirOwnBitsAtAnyOffset) {
  Layout layout;
  const Field small = layout.number("small", 5);
  const Field wide = layout.number("wide", UINT32_MAX);
  const Field flag = layout.flag("flag");
  ASSERT_EQ(layout.bits(), 36);
  for (std::size_t offset = 0; offset < 16; ++offset) {
    std::array<std::uint8_t, 8> bytes{};
    const Record record(bytes.data(), offset);
    record.set(small, 5);
    record.set(flag, true);
    record.set(wide, UINT32_MAX);
    record.set(wide, 0x80000001);
    EXPECT_EQ(record[small], 5);
    EXPECT_EQ(record[wide], 0x80000001);
    EXPECT_EQ(record[flag], 1);
    record.clear(layout.bits());
    EXPECT_EQ(bytes, decltype(bytes){});
  }
}

TEST(Record, OverwritingCopiesAnyLengthAndNoticesOnlyWatchedChanges) {
  for (const std::size_t count : {1, 3, 8, 9, 17, 255, 256, 301}) {
    for (std::size_t changed = 0; changed < count; ++changed) {
      std::vector<std::uint8_t> from(count + 1, 0xAA);
      std::vector<Word> watched(words_for(8 * count) + 1);
      const auto notices = [&](const Word* mask) {
        std::vector<std::uint8_t> to = from;
        to[changed] ^= 1;
        to.back() = 0;
        const bool noticed = overwrite(to.data(), from.data(), count, mask);
        EXPECT_TRUE(std::equal(to.begin(), to.end() - 1, from.begin()));
        EXPECT_EQ(to.back(), 0) << "the byte after the record was written";
        EXPECT_FALSE(overwrite(to.data(), from.data(), count, mask));
        return noticed;
      };
      EXPECT_TRUE(notices(nullptr)) << changed << " of " << count;
      set_bits(watched.data(), 0, 8 * changed);
      EXPECT_FALSE(notices(watched.data())) << changed << " of " << count;
      set_bits(watched.data(), 8 * changed, 1);
      EXPECT_TRUE(notices(watched.data())) << changed << " of " << count;
    }
  }
}

TEST(Record, AValuePastTheRangeIsClampedAndReported) {
  Layout layout;
  const Field field = layout.number("level", 5);
  std::uint8_t byte = 0xFF;
  EXPECT_EQ(ConstRecord(&byte)[field], 5);
  EXPECT_EQ(layout.read(ConstRecord(&byte)).at(0).value, "7");
  EXPECT_TRUE(layout.overflowed_fields().empty());
  byte = 0;
  Record(&byte).set(field, 1000);
  EXPECT_EQ(byte, 5);
  EXPECT_EQ(layout.overflowed_fields(), std::vector<std::string>{"level"});
}

TEST(Coins, AreThoseOfPhilox) {
  // The known answer of Random123 for Philox2x64-10 with a counter and a key of zero.
  Coins coins(0, 0, 0);
  EXPECT_EQ(coins.word(), 0x66c24222c9a845b5);
  EXPECT_EQ(coins.word(), 0xca00a0459843d731);
}

TEST(Pps, SpendsTwoSharesOnHoldAndOneInEachStep) {
  constexpr Round kRounds = 60000;
  for (const unsigned steps : {3U, 6U}) {
    const Clock clock(Clock::Kind::kPps, steps);
    std::vector<double> share(steps + 1);
    Clock::State state = Clock::kHold;
    for (Round round = 0; round < kRounds; ++round) {
      share[state] += 1.0 / kRounds;
      state = clock.next(state, Ticks(ClockCoins(1, 2), round, 0).toss());
    }
    EXPECT_NEAR(share[Clock::kHold], 2.0 / (steps + 2), 0.01);
    for (unsigned step = 0; step < steps; ++step) {
      EXPECT_NEAR(share[Clock::at(step)], 1.0 / (steps + 2), 0.01);
    }
  }
}

TEST(Clock, CatchingUpEqualsTickingThrough) {
  for (const Clock::Kind kind : {Clock::Kind::kPps, Clock::Kind::kLockstep}) {
    for (const unsigned steps : {3U, 4U, 15U}) {
      const Clock clock(kind, steps);
      for (Clock::State start = 0; start <= steps; ++start) {
        Clock::State state = start;
        for (Round missed = 1; missed < 200; ++missed) {
          state = clock.next(state, Ticks(ClockCoins(3, start), missed - 1, 0).toss());
          ASSERT_EQ(clock.catch_up(start, {ClockCoins(3, start), missed, missed}), state);
        }
      }
    }
  }
}

TEST(Engine, RefusesABatchThatBreaksTheMessageBound) {
  const Catalog catalog;
  const Instance instance(catalog, catalog.resolve({"mis"}, 1));
  Engine engine(instance.program(), {});
  engine.load({.nodes = {0}, .degrees = {1}, .neighbors = {1}, .processes = {1}, .far_ports = {0}});
  engine.finish_loading();
  const std::array<std::uint32_t, 1> unknown_channel{1};

  EXPECT_FALSE(engine.deliver(1, {.message_bits = 16, .count = 1, .payload = "ab"}));
  EXPECT_FALSE(engine.deliver(1, {.message_bits = 8, .count = 1, .payload = "ab"}));
  EXPECT_FALSE(engine.deliver(1, {.message_bits = 8, .count = 2, .payload = "ab"}));
  EXPECT_FALSE(engine.deliver(1, {8, 1, unknown_channel, 0, "a"}));
  EXPECT_FALSE(engine.deliver(2, {.message_bits = 8, .count = 1, .payload = "a"}));
  EXPECT_EQ(engine.take_message_count(), 0);
  EXPECT_TRUE(engine.deliver(1, {.message_bits = 8, .count = 1, .payload = "a"}));
  EXPECT_EQ(engine.take_message_count(), 1);
}

TEST(Engine, ShowsAClonesRegisterWhereItWasSet) {
  const Catalog catalog;
  const Instance instance(catalog,
                          catalog.resolve({.algorithm = "maximal-coloring", .colors = 41}, 1));
  for (const char* name :
       {"clone[0].step", "clone[39].step", "from_clone[33].output", "clone_pair[1598].peer"}) {
    Engine engine(instance.program(), {});
    engine.load({.nodes = {0}, .degrees = {0}});
    const Layout::Place place = instance.program().registers.find(name).value();
    const Edit edit = Edit::of_bits(Edit::Kind::kSetRegister, 0, 0, place.offset, place.width, 1);
    engine.apply({&edit, 1});

    std::vector<std::uint8_t> expected(instance.program().registers.bytes());
    Record(expected.data()).write(place.offset, place.width, 1);
    std::string saved;
    engine.save(0, saved);
    EXPECT_EQ(saved, std::string(expected.begin(), expected.end())) << name;
  }
}

/// Never decides, and gives away the registers of an edge.
class Leaky final : public EdgeProcedure {
 public:
  void step(EdgeStep& node) const override { leaked = node.peers[0].registers; }
  void decide(EdgeStep& /*node*/) const override {}

  mutable std::optional<Record> leaked;
};

TEST(Engine, ResetsAnOutputThatChangesUnannouncedWhileDetectIsCached) {
  const Leaky procedure;
  const auto detection = proper_detection({1, 2});
  const auto program = transform_edges(2, *detection, procedure, Clock::Kind::kPps);
  Engine engine(*program, {});
  engine.load({.nodes = {0, 1},
               .degrees = {1, 1},
               .neighbors = {1, 0},
               .processes = {0, 0},
               .far_ports = {0, 0}});
  engine.finish_loading();
  while (!procedure.leaked) engine.run_round();
  const auto decided = [&] {
    return std::ranges::count_if(engine.held_outputs(),
                                 [](const HeldOutput& end) { return end.value != kUndecided; });
  };

  const Block back_to_the_output{-program->port_registers.bits(), 0};
  procedure.leaked->at(back_to_the_output).write(0, 1, 1);
  ASSERT_EQ(decided(), 1);
  for (int round = 0; round < 128; ++round) engine.run_round();
  EXPECT_EQ(decided(), 0);
}

class CountedPredicate final : public Predicate {
 public:
  using Predicate::Predicate;
  bool content(Color own, const Multiset& around) const override {
    ++calls;
    return around.count(own) == 2;
  }

  mutable int calls = 0;
};

TEST(Tallies, AskThePredicateOnceForEqualMultisetsUntilTheyForget) {
  const CountedPredicate predicate(3);
  Tallies tallies(3);
  const auto content = [&](Color own, std::vector<Color> colors) {
    const auto each = [&](auto add) { std::ranges::for_each(colors, add); };
    return tallies.of(colors.size(), each).content(predicate, own);
  };
  EXPECT_TRUE(content(1, {1, 2, 1}));
  EXPECT_TRUE(content(1, {2, kUndecided, 1, 4, 1}));
  EXPECT_EQ(predicate.calls, 1);
  EXPECT_FALSE(content(2, {1, 2, 1}));
  EXPECT_FALSE(content(1, {1, 2}));
  tallies.forget();
  EXPECT_TRUE(content(1, {1, 2, 1}));
  EXPECT_EQ(predicate.calls, 4);
}

TEST(Tallies, DoNotCarryOneColoursCountIntoTheNext) {
  Tallies tallies(16);
  for (std::uint32_t times = 14; times <= 17; ++times) {
    EXPECT_EQ(tallies.of(1, [](auto add) { add(2); }).outputs().count(2), 1U);
    EXPECT_EQ(tallies.of(times, [=](auto add) { add(1, times); }).outputs().count(1), times);
  }
}

TEST(WorkerPool, CoversALoopOnceWhileItsCallerIsHeldUp) {
  for (const unsigned threads : {1U, 2U, 5U}) {
    WorkerPool pool(threads);
    for (const std::uint32_t count : {0U, 1U, 7U, 8U, 21U, 1000U}) {
      std::vector<std::atomic<int>> visits(count);
      std::atomic<std::uint32_t> done = 0;
      const auto body = [&](unsigned /*thread*/, std::uint32_t begin, std::uint32_t end) {
        EXPECT_LE(end - begin, 7U);
        for (std::uint32_t i = begin; i < end; ++i) ++visits.at(i);
        done += end - begin;
      };
      // The others must then do the caller's stretch too.
      pool.for_each(count, 7, body, [&] {
        while (threads > 1 && count > 7 && done < count) std::this_thread::yield();
      });
      EXPECT_EQ(std::count(visits.begin(), visits.end(), 1), count) << threads << " threads";
    }
  }
}

TEST(WorkerPool, ThrowsOnceThoughSeveralThreadsFail) {
  WorkerPool pool(2);
  std::atomic<int> started = 0;
  const auto fail_together = [&](unsigned /*thread*/, std::uint32_t /*begin*/, std::uint32_t) {
    for (++started; started < 2;) std::this_thread::yield();
    throw std::runtime_error("failed");
  };
  EXPECT_THROW(pool.for_each(2, 1, fail_together), std::runtime_error);
  EXPECT_NO_THROW(pool.for_each(2, 1, [](auto...) {}));
}

}  // namespace
}  // namespace reknit
