#include "graph/trace/trace.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <random>

#include "base/text/words.hpp"
#include "graph/trace/text_blocks.hpp"
#include "graph/trace/times.hpp"
#include "graph/trace/trace_steps.hpp"
#include "packing.hpp"
#include "read_as.hpp"

namespace reknit {
namespace {

class TraceFile : public testing::Test {
 protected:
  ~TraceFile() override { std::filesystem::remove(path_); }

  /// "10 +a-b, 20 -a-b", or the message that refuses the file.
  std::string steps(const std::string& bytes, const TraceOptions& options = {},
                    std::optional<Graph> graph = {}) try {
    std::ofstream(path_) << bytes;
    note_.clear();
    const Trace trace =
        load_trace(path_, graph, options, {.on_note = [this](auto& note) { note_ = note; }});
    nodes_ = graph->node_count();
    max_degree_ = trace.max_degree;
    std::string all;
    TraceSteps pass(trace);
    while (pass.next()) {
      all += fmt::format("{}{}", all.empty() ? "" : ", ", pass.step().time);
      for (const char sign : {'-', '+'}) {
        for (const auto& [one, other] : sign == '-' ? pass.step().removed : pass.step().added)
          all += fmt::format(" {}{}-{}", sign, graph->names.name(one), graph->names.name(other));
      }
    }
    counts_ = pass.counts();
    return all;
  } catch (const InputError& error) {
    return error.what();
  }

  const std::string path_ = testing::TempDir() + "trace-" + std::to_string(::getpid());
  std::string note_;
  NodeId nodes_ = 0;
  std::uint32_t max_degree_ = 0;
  TraceCounts counts_;
};

TEST_F(TraceFile, AContactLastsOneStepAndTheTraceEndsAtItsLastTime) {
  for (const char* text : {
           "20 1 2\n40 2 1\n100 2 3\n",
           "1 2 20\n2 1 40\n2 3 100\n",
           "20\t1\t2\tMED\tADM\n40\t2\t1\tADM\tMED\n100\t2\t3\tADM\tNUR\n",
           "% sym\n1 2 5 20\n2 1 3 40\n2 3 7 100\n",
           "20 1 2 1970-01-05 0:20\n40 2 1 1970-01-05 0:40\n100 2 3 1970-01-05 1:40\n",
           "% sym\n1 2 1 20\n2 1 1 40\n2 3 1 100\n",
           "Ward 7\n\ni;j;t\n1;2;20,0\n2;1;40,0\n2;3;100,0\n",
           "1 2 20\n2 3 100\n2 1 40\n",
           "100 1 2\n20 1 2\n40 2 1\n100 2 3\n",
       }) {
    const bool returns = std::string_view(text).starts_with("100");
    EXPECT_EQ(steps(text), fmt::format("20 +1-2, 60 -1-2, 100 {}+2-3", returns ? "+1-2 " : ""))
        << text;
    EXPECT_THAT(note_, HasSubstr("each contact lasts 20"));
  }
  EXPECT_EQ(steps("20 a b\n40 b c\n", {.contact_time = 5}), "20 +a-b, 25 -a-b, 40 +b-c");
  EXPECT_EQ(steps("0.1 a b\n0.2 a b\n0.3 a b\n0.4 b c\n"), "0.1 +a-b, 0.4 -a-b +b-c");
}

TEST_F(TraceFile, SmallNumbersAreTimeFirstUnlessTheyShowOtherwise) {
  EXPECT_EQ(steps("1 0 1 up\n2 0 7 up\n"), "1 +0-1, 2 +0-7");
  EXPECT_EQ(steps("1 1 2\n2 1 4\n"), "1 +1-2, 2 -1-2 +1-4");
  EXPECT_EQ(steps("0 1 2\n0 3 4\n1 1 2\n"), "0 +1-2 +3-4, 1 -3-4");
  EXPECT_EQ(steps("2 3 1\n1 2 2\n"), "1 +2-3, 2 -2-3 +2-1");
  EXPECT_EQ(max_degree_, 1);
  EXPECT_THAT(note_, HasSubstr("took its columns for source,target,time"));
}

TEST_F(TraceFile, TimesLikeASpreadsheetsDatesGetANote) {
  EXPECT_EQ(steps("45352.25 a b up\n45353.5 a b down\n"), "45352.25 +a-b, 45353.5 -a-b");
  EXPECT_THAT(note_, HasSubstr("count days"));
  steps("45352 a b up\n45353 a b down\n");
  EXPECT_EQ(note_, "");
}

TEST_F(TraceFile, AWeightWhoseCommaCouldMarkThousandsGetsANote) {
  for (const std::string weight : {"1,250", "0,250", "1,25", "1.250", "1234,567"}) {
    steps("time;source;target;weight\n1;a;b;" + weight + "\n",
          {.parse_weight = [](std::string_view) { return 1.0F; }});
    EXPECT_EQ(note_.find("thousands") != note_.npos, weight == "1,250") << weight;
  }
}

TEST_F(TraceFile, OneWeightShowsWhatMarksTheThousandsOfAll) {
  std::vector<double> weights;
  const TraceOptions options{.parse_weight = [&](std::string_view cell) {
    return static_cast<float>(weights.emplace_back(parse_real(cell).value()));
  }};
  std::string text = "time;source;target;weight\n1;a;b;1.250\n";
  steps(text + "2;a;b;2.500,5\n3;a;b;0,5\n", options);
  EXPECT_THAT(weights, testing::ElementsAre(1250, 2500.5, 0.5));
  for (int row = 0; row < 5000; ++row) text += "2;a;b;7\n";
  EXPECT_THAT(steps(text + "3;a;b;2.500,5\n", options), HasSubstr("so 1.250 above may too"));
}

TEST_F(TraceFile, NamesThatMayBeOneNodeAreNamed) {
  steps("1 oak elm up\n2 OAK elm down\n");
  EXPECT_THAT(note_, HasSubstr(R"("oak" and "OAK" are two nodes)"));
}

TEST_F(TraceFile, EventsReadAlikeInEveryLayout) {
  for (const char* text : {
           "1.00 CONN a b up\n1.50 C M1 a b 10\n2.00 CONN b a down\n",
           "1 a b up\n2 a b down\n",
           "a,b,1,UP\na,b,2,Down\n",
           "1|a|b|1\n2|a|b|0\n",
           "+ a b 1\n- a b 2\n",
           "1\ta <-> b\tup\n2\ta <-> b\tdown\n",
           "1 a - b up\n2 a - b down\n",
           "1 a->b up\n2 b->a down\n",
           "1 a <-> b up\n2 a <-> b down\n",
           "1.0\ta b up\n2.0\ta b down\n",
           "time,from,to,Connected\n1,a,b,1\n2,a,b,0\n",
           "state,target,note,time,source\n1,b,\"x\ny\",1,a\n0,b,,2,a\n",
           "sep=;\nZeit;Von;Nach;Zustand\r\n1;a;b;add\r\n2;a;b;remove\r\n",
           "# source target time state\na b 1 1\na b 2 -1\n",
       }) {
    EXPECT_EQ(steps(text), "1 +a-b, 2 -a-b") << text;
  }
  EXPECT_EQ(steps("7 1 5 1 6\n7 0 5 2 6\n", {.columns = "-,state,source,time,target"}),
            "1 +5-6, 2 -5-6");
}

TEST_F(TraceFile, EachUpdateOfASequenceIsAStep) {
  EXPECT_EQ(steps("# 5 3\n1 0 1\n1 1 2\n0 1 0\n"), "1 +0-1, 2 +1-2, 3 -0-1");
  EXPECT_EQ(nodes_, 5);
  EXPECT_EQ(steps("1 0 1\n1 1 2\n0 1 0\n"), "1 +0-1, 2 +1-2, 3 -0-1");
  EXPECT_THAT(steps("# 5 2\n1 0 1\n1 1 9\n"), HasSubstr(":3: node \"9\" is out of range"));
}

TEST_F(TraceFile, ASequenceMayWeighItsNodesAndNumberThemFromOne) {
  for (const char* text : {"# 3 2 1\n7\n1\n9\n1 1 3\n0 1 3\n", "# 3 2 0\n1 1 3\n0 1 3\n"}) {
    EXPECT_EQ(steps(text), "1 +1-3, 2 -1-3");
    EXPECT_EQ(nodes_, 3);
  }
}

TEST_F(TraceFile, IntervalsThatTouchOrOverlapAreOneInAnyOrder) {
  for (const char* text : {
           "source,target,start,end\na,b,30,40\na,b,10,30\na,c,40,50\nb,a,15,20\n",
           "Start time;Duration (s);node1;node2\n10;20;a;b\n15;5;b;a\n30;10;a;b\n40;10;a;c\n",
           "u,v,begin,end\na,b,10,40\na,c,40,50\n",
           "a b 10 30\na b 15 20\na b 30 40\na c 40 50\n",
           "10 40 a b\n40 50 a c\n",
       }) {
    EXPECT_EQ(steps(text), "10 +a-b, 40 -a-b +a-c, 50 -a-c") << text;
    EXPECT_EQ(counts_.links_up, 2);
    EXPECT_EQ(max_degree_, 1);
  }
  EXPECT_EQ(steps("7 8 3 2\n", {.columns = "source,target,time,duration"}), "3 +7-8, 5 -7-8");
  const std::string brief = "from,to,start,end\na,b,1,1\na,c,5,\n";
  EXPECT_EQ(steps(brief), "1, 5 +a-c");
  EXPECT_THAT(note_, HasSubstr("end as they start"));
  EXPECT_EQ(steps(brief, {.contact_time = 2}), "1 +a-b, 3 -a-b, 5 +a-c");
}

TEST_F(TraceFile, ALinkIsUpWhileAnyChannelDirectionOrInterfaceIs) {
  const std::string k7 =
      "{\"location\": \"lab\", \"channels\": [11, 12]}\ndatetime,src,dst,channel,mean_rssi,pdr\n"
      "1,a,b,11,-60,0.9\n2,a,b,12,-80,0.4\n3,b,a,11,-97,0\n4,a,b,11,-97,0\n5,a,b,12,-97,0\n";
  EXPECT_EQ(steps(k7), "1 +a-b, 5 -a-b");
  EXPECT_EQ(steps(k7, {.threshold = 0.5}), "1 +a-b, 4 -a-b");
  EXPECT_EQ(steps(k7, {.contact_time = 2, .threshold = 0.5}), "1 +a-b, 3 -a-b");
  std::string one;
  while (one.size() < 2 * kBlockBytes) one += "0.50 C M1 1 2 500\n";
  one +=
      "1.0\tCONN a b up wifi\n2.0 CONN\ta b up bt\n3.0 CONN a b down wifi\n4.0 CONN b a down bt\n";
  EXPECT_EQ(steps(one), "1 +a-b, 4 -a-b");
}

TEST_F(TraceFile, DayAndMonthAreInTheOrderThatFitsEveryRow) {
  std::string text = "time,source,target,state\n";
  while (text.size() < 2 * kBlockBytes) text += "02/01/1970,a,b,up\n";
  EXPECT_THAT(steps(text), HasSubstr("--date-order"));
  EXPECT_EQ(steps(text, {.date_order = DateOrder::kMonthFirst}), "2678400 +a-b");
  EXPECT_EQ(steps(text + "13/01/1970,a,b,down\n"), "86400 +a-b, 1036800 -a-b");
  EXPECT_EQ(steps(text + "02/13/1970,a,b,down\n"), "2678400 +a-b, 3715200 -a-b");
  for (const char* split :
       {"1970-01-02 00:01 a b up\n", "time,date,from,to,state\n0:01,1970-01-02,a,b,1\n"})
    EXPECT_EQ(steps(split), "86460 +a-b") << split;
}

TEST_F(TraceFile, AWeightAfterAContactIsPassedOver) {
  const std::string plain = steps("10 a b\n20 a c\n40 a b\n");
  EXPECT_EQ(steps("10 a b 85\n20 a c 5\n40 a b 20\n"), plain);
  EXPECT_THAT(note_, HasSubstr("--trace-columns time,source,target,duration"));
}

TEST_F(TraceFile, AColumnThatFollowsNeitherLinksNorTimesIsNoStateAndNoEnd) {
  const std::string plain = steps("10 a b\n20 a c\n40 a b\n");
  EXPECT_EQ(steps("t,from,to,indoor\n10,a,b,1\n20,a,c,0\n40,a,b,1\n"), plain);
  EXPECT_THAT(note_, HasSubstr("--trace-columns time,source,target,state"));
  EXPECT_EQ(steps("10 a b 85\n20 a c 55\n40 a b 60\n"), plain);
  EXPECT_THAT(note_, HasSubstr("--trace-columns time,source,target,end"));
}

TEST_F(TraceFile, TwoReadingsAreShownWithTheirFlag) {
  EXPECT_THAT(steps("10 a b 85\n20 a c 25\n40 a b 60\n"),
              HasSubstr("--trace-columns time,source,target,end or --trace-columns "
                        "time,source,target,-"));
  EXPECT_THAT(steps("t,from,to,oben\n1,a,b,1\n2,a,b,0\n"), HasSubstr("time,source,target,state"));
  EXPECT_THAT(steps("3;4;1;2024-03-01T00:01\n4;6;1;2024-03-01T00:02\n"),
              HasSubstr("--trace-columns"));
  std::string once;
  std::string few_times;
  for (int row = 0; row < 900; ++row) {
    once += fmt::format("{} {} {}\n", row, 1000 + row, 5000 + row);
    few_times += fmt::format("{} {} {}\n", row / 300, row % 20, 20 + row % 7);
  }
  EXPECT_THAT(steps(once), HasSubstr("seen only once; pass --trace-columns"));
  EXPECT_THAT(steps(few_times), HasSubstr("3 values in 900 rows; pass --trace-columns"));
  EXPECT_THAT(steps(few_times, {.columns = "time,source,target"}), testing::StartsWith("0 +0-20"));
}

TEST_F(TraceFile, RowsThatChangeNothingAreCounted) {
  EXPECT_EQ(steps("1 a b up\n1 a c up\n1 a c down\n2 b a up\n3 c c up\n4 b c down\n"), "1 +a-b");
  EXPECT_EQ(counts_.ignored_rows, 3);
  EXPECT_EQ(counts_.links_up, 2);
  EXPECT_EQ(counts_.links_down, 1);
  EXPECT_EQ(max_degree_, 2);
  EXPECT_EQ(steps("1 a b\n1 b a\n2 a b\n"), "1 +a-b");
  EXPECT_EQ(counts_.ignored_rows, 1);
}

TEST_F(TraceFile, TimeThatRunsBackwardsIsSortedAndNoted) {
  EXPECT_EQ(steps("5 a b down\n3 a b up\n"), "3 +a-b, 5 -a-b");
  EXPECT_THAT(note_, HasSubstr("backwards on line 2"));
}

TEST_F(TraceFile, AGraphGivesTheNodesAndTheFirstLinks) {
  const Graph path = parse("g.txt", "a b\nb c\nc d\n");
  EXPECT_EQ(steps("1 a b up\n2 a b down\n3 a c up\n", {}, path), "2 -a-b, 3 +a-c");
  EXPECT_EQ(max_degree_, 3);
  EXPECT_THAT(steps("1 a b up\n2 a e up\n", {}, path), HasSubstr(":2: the graph has no node"));
}

TEST_F(TraceFile, BadRowsAreRefusedWithTheirLine) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "holds no rows"},
           {"time,source,target\n", "holds no rows"},
           {"a b\nb c\n", ":1: expected rows with a time"},
           {"source,target,weight\na,b,3\n", ":2: no column is named as the time"},
           {"1 a b up\n2 a b sideways\n3 a b down\n", ":2: expected up or down"},
           {"1 a b upp\n2 a c upp\n3 a b down\n", ":1: expected up or down"},
           {"time,from,to,status\n1,a,b,lit\n", ":2: expected up or down"},
           {"time,source,state\n1,a,up\n", ":2: no two columns"},
           {"soon a b up\n2 a b down\n", ":1: \"soon\" is no time"},
           {"1 a b\n2 a\n3 a b\n", ":2: column 3 should have a node"},
           {"1 CONN a b up\n2 CON a b down\n", ":2: expected CONN"},
           {"1 a-b up\n2 a-b down\n", ":1: there are states where the nodes should be"},
           {"08:00 09:00 a\n", ":1: there are times where the nodes should be"},
           {"from,to,start,end\na,b,5,3\n", ":2: the interval ends before it starts"},
           {"from,to,start,duration_ms\na,b,5,3\n", "may not be in the unit of the times"},
       }) {
    EXPECT_THAT(steps(text), HasSubstr(message)) << text;
  }
  EXPECT_THAT(steps("1 a b up\n", {.contact_time = 1}), HasSubstr("leave out --contact-time"));
  EXPECT_THAT(steps("1 a b\n", {.columns = "a,b"}), HasSubstr("must name time"));
}

TEST_F(TraceFile, BlocksJoinUpInAnyEncodingAndPacking) {
  std::string text = "time,source,target,state,note\r\n";
  std::size_t rows = 0;
  while (text.size() < 2 * kBlockBytes) {
    ++rows;
    text += fmt::format("{},a,b,{},\"two\r\nlines\"\r\n", rows, rows % 2);
  }
  std::string wide = "\xfe\xff";
  for (const char letter : text) wide += {'\0', letter};
  const std::string gzipped = packed({{"t.csv", text}}, "raw", "gzip");
  for (const std::string& bytes : {text, wide, gzipped, packed({{"t.csv", text}}, "zip")}) {
    EXPECT_THAT(steps(bytes), testing::StartsWith("1 +a-b, 2 -a-b"));
    EXPECT_EQ(counts_.steps, rows);
  }
  const std::string line = fmt::format(":{}: ", 2 * rows + 2);
  EXPECT_THAT(steps(text + "0,a,b,7\n"), HasSubstr(line + "expected up or down"));
  EXPECT_THAT(steps(text + '\0'), HasSubstr(line + "not a text file"));
  EXPECT_THAT(steps(gzipped.substr(0, 9000)), HasSubstr("truncated"));
}

TEST(Times, DatesAndClocksAreSeconds) {
  const auto seconds = [](const char* text) { return parse_time(text, DateOrder::kDayFirst); };
  EXPECT_EQ(seconds("8:30"), 30600);
  EXPECT_EQ(seconds("08:30:15.5"), 30615.5);
  EXPECT_EQ(seconds("1970-01-02"), 86400);
  for (const char* text :
       {"2010-12-06 01:02:20", "2010-12-06T01:02:20Z", "2010-12-06T02:02:20+01:00",
        "2010-12-06T06:32:20+0530", "2010-12-05 23:02:20-02", "2010-12-06 02:02:20 +0100",
        "20101206T020220+01", "6.12.2010 1:02:20", "06/12/2010 01:02:20 AM",
        "6 Dec 2010 01:02:20 UTC"}) {
    EXPECT_EQ(seconds(text), 1291597340) << text;
  }
  for (const char* other : {"", "8:75", "2023-02-29", "01/02/24", "00:11:22:33:44:55", "1e99"})
    EXPECT_EQ(seconds(other), std::nullopt) << other;
}

TEST(LinkLogs, SortStablyAcrossRunsOnDisk) {
  std::mt19937 random(1);
  for (const NodeId count : {0, 5, 16, 1000}) {
    LinkLog log(16);
    std::vector<std::pair<double, NodeId>> expected;
    for (NodeId row = 0; row < count; ++row) {
      expected.emplace_back(row < 100 ? row / 3 : random() % 50, row);
      log.add({expected.back().first, row});
    }
    log.seal();
    std::ranges::sort(expected);
    std::vector<std::pair<double, NodeId>> found;
    for (LinkLog::Cursor rows(log); rows.peek() != nullptr; rows.pop())
      found.emplace_back(rows.peek()->time, NodeId(rows.peek()->one));
    EXPECT_EQ(found, expected);
  }
}

}  // namespace
}  // namespace reknit
