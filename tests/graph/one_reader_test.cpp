// What the reader of tables does for every kind of file.

#include <fmt/format.h>

#include "base/text/node_table.hpp"
#include "base/text/peer_table.hpp"
#include "base/text/words.hpp"
#include "graph/solution.hpp"
#include "packing.hpp"
#include "read_as.hpp"

namespace reknit {
namespace {

/// One table of three columns, as people and programs save it. {0} to {2} are the column names.
constexpr const char* kSavedTables[] = {
    "{0},{1},{2}\noak,4,1\nelm,5,2\nfir,6,3\n",
    "sep=;\nOur site;;\n;;\n{0};{1};{2};\noak;4;1;\n;;;\nelm;5;2;\nfir;6;3;\n",
    "Links allowed from node to node\n{0}\t{1}\t{2}\noak\t4\t1\nelm\t5\t2\nfir\t6\t3\n",
    "Details,,Values\n{0},{1},{2}\n,-,(dBm)\noak,4,1\nelm,5,2\nfir,6,3\nTotal,,6\n",
    "```csv\n# by hand\n{2}, {1}, {0}\n1, 4, oak\n2, 5, elm\n3, 6, fir\n```\n",
    ",{0},{1},{2}\n0,oak,4,1\n1,elm,5,2\n,{0},{1},{2}\n0,fir,6,3\n",
    "\"{0}\" \"{1}\" \"{2}\"\n\"1\" \"oak\" 4 1\n\"2\" \"elm\" 5 2\n\"3\" \"fir\" 6 3\n",
    "| {0} | {1} | {2} |\n|---|---|---|\n| oak | 4 | 1 |\n| elm | 5 | 2 |\n| fir | 6 | 3 |\n",
};

std::string inputs_in(const std::string& text) try {
  std::string all;
  for (const NodeCell& cell : parse_node_table(text, "in", {"allowed"}).cells)
    all += fmt::format("{}={} ", cell.node, cell.text);
  return all;
} catch (const InputError& error) {
  return error.what();
}

std::string outputs_in(const std::string& bytes) try {
  std::string all;
  for (const GivenOutput& given : parse_solution(bytes, "plan", Labels::kNodes))
    all += fmt::format("{}={} ", given.node, given.output);
  return all;
} catch (const InputError& error) {
  return error.what();
}

TEST(Tables, ARepeatedHeaderIsPassedOverButNodesOfItsNamesAreNot) {
  for (const std::string repeat : {"source,target", "\"source\",\"target\""})
    EXPECT_EQ(read_as("g.csv", "source,target\na,b\n" + repeat + "\nb,c\n"), "a-b b-c");
  EXPECT_EQ(read_as("g.csv", "\"source\",target\na,b\n\"source\",target\n"), "a-b");
  // As write_csv() gives an edge between two such nodes.
  EXPECT_EQ(read_as("g.csv", "source,target\na,b\n\"source\",target\n"), "a-b source-target");
}

TEST(Tables, EveryKindOfFileIsReadHoweverItIsSaved) {
  for (const char* saved : kSavedTables) {
    const auto under = [&](const char* first, const char* second) {
      return fmt::format(fmt::runtime(saved), first, second, "Power");
    };
    EXPECT_EQ(read_as("g.csv", under("SOURCE", "Target")), "4-oak 5-elm 6-fir") << saved;
    EXPECT_EQ(inputs_in(under("Node", "ALLOWED")), "oak=4 elm=5 fir=6 ") << saved;
    EXPECT_EQ(outputs_in(under("Node", "Output")), "oak=4 elm=5 fir=6 ") << saved;
  }
}

TEST(Tables, ARuleBelowTheHeaderIsPassedOverButNamesLikeOneAreNot) {
  EXPECT_EQ(read_as("g.csv", "source,target\n:-,:--\na,b\n"), "a-b");
  EXPECT_EQ(read_as("g.csv", "source,target\n\":-\",:--\n"), ":--:--");
  EXPECT_EQ(read_as("g.csv", "source,target\n::,[::1]\n"), "::-[::1]");
}

TEST(Tables, ARowWithSeveralCellsIsNoCodeFence) {
  EXPECT_EQ(read_as("g.csv", "```csv\nsource,target\n```a,b\n```\n"), "```a-b");
}

TEST(Tables, ARowCalledTotalIsDataUnlessItHoldsASum) {
  EXPECT_EQ(outputs_in("node,output\na,1\nb,2\ntotal,1\n"), "a=1 b=2 total=1 ");
  EXPECT_THAT(note_on("g.csv", "from,to,km\na,b,1.5\nb,c,2\nSum,,3.5\n"), HasSubstr("totals"));
}

TEST(Tables, ErrorsAndFormulasAreNoNodes) {
  EXPECT_THAT(read_as("g.csv", "from,to\na,b\nb,#REF!\n"), HasSubstr("cell B3 holds \"#REF!\""));
  EXPECT_THAT(read_as("g.txt", "a\tb\n#N/A\tb\n"), HasSubstr("cell A2 holds \"#N/A\""));
  EXPECT_THAT(inputs_in("node,allowed\n=A7,1\n"), HasSubstr("in:2: cell A2 holds \"=A7\""));
  EXPECT_EQ(read_as("g.csv", "from,to\n'=A7,\"#N/A\"\n"), "#N/A-=A7");
  const auto sheet = [](const std::string& cell) {
    const std::string rows = "<row><c><v>1</v></c><c><v>2</v></c></row><row><c><v>1</v></c>";
    return read_as("g", packed(workbook_parts({{"S", rows + cell + "</row>"}}, ""), "zip"));
  };
  EXPECT_THAT(sheet("<c t='e'><v>#N/A</v></c>"), HasSubstr("cell B2 holds \"#N/A\""));
  EXPECT_THAT(sheet("<c t='str'><f>B1</f></c>"), HasSubstr("formula in B2"));
}

TEST(Tables, APlanFindsItsColumnsOrSaysWhyNot) {
  for (const char* text : {"node,slot,note\na,1,roof\n", "slot,node\n1,a\n", ",id,slot\n0,a,1\n",
                           "a,1,\n", "a,1,roof\n"}) {
    EXPECT_EQ(outputs_in(text), "a=1 ") << text;
  }
  EXPECT_EQ(outputs_in(packed({{"p", "a,1\n"}}, "raw", "xz")), "a=1 ");
  EXPECT_THAT(outputs_in("node,floor,room\na,1,2\n"), HasSubstr("several columns hold numbers"));
}

TEST(Numbers, ThousandsAreReadWhereTheyHaveOneMeaning) {
  for (const char* text : {"1,250.5", "1.250,5", "1 250,5", "1\u00a0250,5", "1\u202f250.5",
                           "1\u2009250,5", "1'250.5", "1\u2019250.5", "+1,250.5", "1250,5"})
    EXPECT_EQ(parse_real(text), 1250.5) << text;
  for (const char* text : {"-1,250,000", "-1.250.000", "\u22121 250 000"})
    EXPECT_EQ(parse_real(text), -1250000) << text;
  for (const char* text : {"1,250", "1.250"}) EXPECT_EQ(parse_real(text), 1.25) << text;
  for (const char* text : {"1,25.5", "1250,000.5", "0,250.5", "1.250.5", "1,250.000,5", "36 40",
                           "1 250'000", "192.168.100.200"})
    EXPECT_EQ(parse_real(text), std::nullopt) << text;
}

TEST(Numbers, AColumnOfWholeNumbersShowsWhatMarksItsThousands) {
  EXPECT_EQ(outputs_in("node;output\na;2.000\nb;1.200\n"), "a=2000 b=1200 ");
  EXPECT_EQ(outputs_in("node;output\na;2,000\nb;1,200\n"), "a=2000 b=1200 ");
  EXPECT_EQ(outputs_in("node;output\na;2.000\nb;n/a\n"), "a=2 b=0 ");
}

TEST(Numbers, APeersFiguresAreOneColumn) {
  const auto peers =
      parse_peer_table("name;address;weight\na;h:1;1.250\nb;h:2;2.500,5\n", "p", {"weight"});
  EXPECT_EQ(parse_real(peers.at(0).cells.at("weight")), 1250);
  EXPECT_EQ(parse_real(peers.at(1).cells.at("weight")), 2500.5);
}

TEST(Names, NumbersAreFoundWhetherTheyAreDenseOrNot) {
  for (const std::uint64_t step : {1, 3, 7919}) {
    const auto name = [&](NodeId node) {
      return (node % 5 == 0 ? "n" : "") + std::to_string(node * 389 % 3001 * step);
    };
    NodeNames names;
    for (NodeId node = 0; node < 3001; ++node) ASSERT_EQ(names.intern(name(node)), node);
    for (NodeId node = 0; node < 3001; ++node) ASSERT_EQ(names.find(name(node)), node);
    EXPECT_EQ(names.find(std::to_string(3001 * step)), std::nullopt);
  }
}

TEST(Tables, AListWithoutQuotesLosesNoValueToAnEmptyColumn) {
  EXPECT_EQ(inputs_in("node,allowed,\na,1,6,\n"), "a=1 6 ");
}

TEST(Names, SpellingsOfOneNameAreOneNodeInItsFirstSpelling) {
  EXPECT_EQ(read_as("g", "cafe\u0301 a\ncaf\u00e9 b\n"), "a-cafe\u0301 b-cafe\u0301");
  EXPECT_EQ(read_as("g", "02:00:5E:AA:00:01 a\n02:00:5e:aa:00:01 A\n"),
            "02:00:5E:AA:00:01-A 02:00:5E:AA:00:01-a");
  EXPECT_EQ(parse("g", "\u1112\u1161\u11ab a\n").names.find("\ud55c"), 0U);
  EXPECT_THAT(inputs_in("node,allowed\ne\u0301,1\n\u00e9,2\n"), HasSubstr("already has a row"));
  EXPECT_EQ(read_as("g.csv", "Wer,EMPFÄNGER\na,b\n", {.columns = "wer,empfänger"}), "a-b");
}

TEST(Names, ThoseThatDifferInLetterCaseStayTwoAndAreNamed) {
  for (const std::string twin : {"OAK", "oak.", "ｏａｋ"}) {
    EXPECT_THAT(note_on("g", "oak elm\nelm " + twin + "\n"), HasSubstr(twin + "\" are two nodes"));
  }
}

TEST(Names, AStoredRunKeepsTwoSpellingsApart) {
  NodeNames names;
  EXPECT_EQ(names.intern("e\u0301"), 0U);
  EXPECT_EQ(names.intern("\u00e9"), 1U);
  EXPECT_EQ(names.find("\u00e9"), 1U);
}

TEST(Counts, ANumberAloneIsPassedOverOnlyIfItCountsWhatFollows) {
  EXPECT_EQ(read_as("g", "3\n1 2\n2 3\n"), "1-2 2-3");
  EXPECT_EQ(read_as("g", "3\n2\n1 2\n2 3\n"), "1-2 2-3");
  EXPECT_THAT(read_as("g", "7\n1 2\n2 3\n"), HasSubstr("--header yes"));
  EXPECT_THAT(read_as("g", "3 2\n0 50 70\n1 20 90\n2 40 10\n0 1 36\n1 2 82\n"),
              HasSubstr("counts 3 rows of nodes"));
}

TEST(Evidence, PositionsAreNoEdgesButAMatchingIs) {
  std::string numbered;
  std::string bare;
  std::string matching;
  for (int row = 1; row <= 12; ++row) {
    numbered += fmt::format("{} {}.5 {}\n", row, 20 + row * 5 % 12, 1 + row * 7 % 17);
    bare += fmt::format("{} {}\n", 100 + 37 * row, 900 + 41 * row);
    matching += fmt::format("{} {}\n", 2 * row, 2 * row + 1);
  }
  EXPECT_THAT(read_as("g", numbered), HasSubstr("--columns"));
  EXPECT_THAT(read_as("g", bare), HasSubstr("seen only once"));
  EXPECT_EQ(parse("g", bare, {.columns = "1,2"}).edge_count(), 12U);
  EXPECT_EQ(parse("g", matching).edge_count(), 12U);
}

TEST(Spreadsheet, CommasInQuotesBetweenBlanksAreNoDelimiter) {
  EXPECT_EQ(read_as("g.csv", "\"a, x\" \"b, y\"\n\"b, y\" \"c, z\"\n"), "a, x-b, y b, y-c, z");
}

TEST(Archive, ASuiteSparseMatrixIsPickedFromItsSideFiles) {
  const std::string matrix = "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n";
  EXPECT_EQ(read_as("g", packed({{"m/m_b.mtx", "x"}, {"m/m.mtx", matrix}}, "pax")), "1-2");
}

TEST(NetJson, ALinkMayNameALocalAddress) {
  EXPECT_EQ(read_as("g", R"({"nodes": [{"id": "a", "local_addresses": ["a2"]}, {"id": "b"}],
                             "links": [{"source": "a2", "target": "b"}]})"),
            "a-b");
}

}  // namespace
}  // namespace reknit
