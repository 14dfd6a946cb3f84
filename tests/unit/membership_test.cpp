#include "crew.hpp"

namespace reknit::test {
namespace {

TEST(Membership, SeatsCallersInOrderAndKeepsTheRestAsSpares) {
  Crew crew({.names = {"", ""}});
  for (const char* name : {"a", "b", "c"}) crew.call(name);
  EXPECT_EQ(crew.members.count_up(), 0U);
  crew.seat();
  EXPECT_EQ(crew.members[0].name + crew.members[1].name, "ab");
  EXPECT_EQ(crew.members.count_spares(), 1U);

  crew.callers.front().link = {};
  crew.until([&] { return !crew.failed.empty(); });
  crew.seat();
  EXPECT_EQ(crew.members[0].name, "c");
}

TEST(Membership, AProcessThatReturnsGetsItsSeatBeforeASpare) {
  Crew crew({.names = {"", ""}});
  for (const char* name : {"a", "b", "spare"}) crew.call(name);
  crew.seat();
  crew.members.fail(1, "a test");
  crew.call("b");
  crew.seat();
  EXPECT_EQ(crew.members[1].hello.instance(), 4U);
}

TEST(Membership, ANewerProcessTakesANameButOneThatRejoinsDoesNot) {
  Crew crew({.names = {""}});
  Crew::Caller& first = crew.call("a");
  crew.seat();
  crew.call("a");
  crew.seat();
  crew.until([&] { return !first.take(pb::Command::kRefusal).empty(); });
  Crew::Caller& again = crew.call("a", [](pb::Hello& hello) { hello.set_rejoining(true); });
  crew.seat();
  crew.until([&] { return !again.take(pb::Command::kRefusal).empty(); });
  EXPECT_EQ(crew.members[0].hello.instance(), 2U);
}

TEST(Membership, AProcessWithANodesNameGetsThatNodeAndNoOther) {
  Crew crew({.names = {"north", "east", "south"}});
  crew.call("suoth");
  crew.seat();
  ASSERT_EQ(crew.members[0].name, "suoth");
  crew.call("north");
  crew.call("", [](pb::Hello& hello) { hello.set_node("east"); });
  crew.seat();
  crew.call("suoth");
  crew.seat();
  EXPECT_EQ(crew.members[0].name + " " + crew.members[1].name + " " + crew.members[2].name,
            "north east suoth");
}

TEST(Membership, AProcessThatHoldsAShareIsGivenTheSameOne) {
  Crew crew({.names = {"", ""}, .network = 5});
  crew.call("a", [](pb::Hello& hello) {
    hello.set_network(5);
    hello.set_process(1);
  });
  crew.seat();
  EXPECT_TRUE(crew.members[1].up());
}

TEST(Membership, TurnsAwayWhoCannotTakePart) {
  const auto is_refused = [](const Membership::Options& options,
                             const std::function<void(pb::Hello&)>& amend) {
    Crew crew(options);
    return crew.call("a", amend).commands.at(0).has_refusal();
  };
  EXPECT_FALSE(is_refused({.names = {""}}, nullptr));
  EXPECT_TRUE(is_refused({.names = {"b"}, .closed = true}, nullptr));
  EXPECT_TRUE(is_refused({.names = {""}, .plugin_hash = 3}, nullptr));
  EXPECT_TRUE(is_refused({.watching = true}, nullptr));
  EXPECT_TRUE(is_refused({.names = {""}}, [](pb::Hello& hello) { hello.set_protocol(1); }));
  EXPECT_TRUE(is_refused({.names = {""}}, [](pb::Hello& hello) { hello.set_address("nowhere"); }));
  EXPECT_TRUE(is_refused({.names = {""}}, [](pb::Hello& hello) { hello.set_has_peers(true); }));
}

TEST(Membership, AReportThatMakesNoSenseFailsItsSender) {
  Crew crew({.names = {""}});
  Crew::Caller& caller = crew.call("a");
  crew.seat();
  pb::Report report;
  report.set_loaded(true);
  send(caller.link, report);
  crew.until([&] { return !crew.failed.empty(); });
  EXPECT_EQ(crew.members.count_up(), 0U);
}

}  // namespace
}  // namespace reknit::test
