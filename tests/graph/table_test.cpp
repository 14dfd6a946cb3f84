#include <fmt/format.h>

#include "read_as.hpp"

namespace reknit {
namespace {

TEST(EdgeList, LoopsKeepTheirNodeAndRepeatsMergeInOneNote) {
  const std::string text = "# Nodes: 3 Edges: 4\r\n1\t2\r\n2\t1\r\n1\t2\r\n9\t9\r\n";
  EXPECT_EQ(read_as("g.txt", text), "1-2 9");
  EXPECT_EQ(note_on("g.txt", text),
            "g.txt: dropped 1 self-loop; merged 2 repeated or reversed edges");
  EXPECT_EQ(note_on("g.txt", "1 2\n"), "");
}

TEST(EdgeList, IdsAreTextAndGapsMakeNoNodes) {
  EXPECT_EQ(read_as("g", "40 77000000000\n05 5\n1e3 1000"), "05-5 1000-1e3 40-77000000000");
}

TEST(EdgeList, AHashStartsACommentOnlyWhereNoNameCanBe) {
  EXPECT_EQ(read_as("g", "#top\n  % more\nr#1 r#2 # slow link\nr#2 #3 7\n"), "#3-r#2 r#1-r#2");
}

TEST(EdgeList, WeightsTimesAndDictionariesAreIgnored) {
  EXPECT_EQ(read_as("g", "a b {'weight': 1, 'kind': 'x; y'}\nb c {}\n"), "a-b b-c");
  EXPECT_EQ(read_as("g", "a b 0,5\nb c 1,5\n"), "a-b b-c");
  EXPECT_EQ(read_as("g", "1 2\t-1 1300\n2  3\t1\n"), "1-2 2-3");
  EXPECT_EQ(read_as("g", "a b friend\nb c foe\n"), "a-b b-c");
}

TEST(EdgeList, NamesHoldSpacesBetweenTabsQuotesOrParentheses) {
  EXPECT_EQ(read_as("g", "New York\tSan José\n"), "New York-San José");
  EXPECT_EQ(read_as("g", "\"New York\" Rome\n"), "New York-Rome");
  EXPECT_EQ(read_as("g", "(0, 0) (0, 1) {}\n"), "(0, 0)-(0, 1)");
}

TEST(EdgeList, ArrowsBetweenTheEndsAreNotNodes) {
  EXPECT_EQ(read_as("g", "a -> b\nb -- c\n"), "a-b b-c");
}

TEST(EdgeList, TheSidesOfAKonectBipartiteGraphStayApart) {
  EXPECT_EQ(read_as("out.g", "% bip unweighted\n% 2 1 2\n1 1\n1 2\n"), "L1-R1 L1-R2");
}

TEST(EdgeList, FewerEdgesThanDeclaredAreRefused) {
  EXPECT_THAT(read_as("g", "# Nodes: 3 Edges: 3\n1 2\n2 3\n"),
              HasSubstr("g:3: line 1 declares 3 edges, but 2 were found"));
  EXPECT_THAT(read_as("g", "% sym unweighted\n% 2 3 3\n1 2\n"), HasSubstr("declares 2 edges"));
}

TEST(EdgeList, HalfAnEdgeIsRefusedWithItsLine) {
  EXPECT_THAT(read_as("g", "1 2\n\n3\n4 5\n"), HasSubstr("g:3: \"3\" is not an edge"));
  EXPECT_THAT(read_as("g", "1 2\n3"), HasSubstr("g:2: the file is truncated"));
}

TEST(EdgeList, OtherRowsMayStandAmongPairsOfNumbers) {
  EXPECT_EQ(read_as("g", "1 2\n2\t3\n# x\n3 04\n\n4 5 0.5\n5 a\n6 7", {.format = "edges"}),
            "04-3 1-2 2-3 4-5 5-a 6-7");
  EXPECT_EQ(read_as("g.csv", "0,1\n5,6\n0,1\n6,7\n", {.header = true}), "5-6 6-7");
  EXPECT_THAT(read_as("g", "1 2\n2 3\n3 4\n4 5\n", {.limits = {.nodes = 3}}),
              HasSubstr("g:3: more nodes"));
}

TEST(EdgeList, ALongListThatStopsMidLineIsPointedOut) {
  std::string text;
  for (int node = 1; node < 1000; ++node) text += "0 " + std::to_string(node) + "\n";
  EXPECT_EQ(note_on("g", text), "");
  EXPECT_THAT(note_on("g", text + "1 2"), HasSubstr("may be truncated"));
}

TEST(EdgeList, RaggedLinesAskForAFormat) {
  EXPECT_THAT(read_as("g", "Rome Oslo\nNew York Rome\n"), HasSubstr("g:2: 3 words here but 2"));
  EXPECT_THAT(read_as("g", "1 2 3 4 5\n2 3\n"), HasSubstr("--format"));
  EXPECT_THAT(read_as("g", "1: 2 3\n2: 3\n"), HasSubstr("--format adjlist"));
  EXPECT_EQ(read_as("g", "1 2 3 4 5\n2 3\n", {.format = "edges"}), "1-2 2-3");
  EXPECT_EQ(read_as("g", "1 2 3\n4 # alone\n", {.format = "adjlist"}), "1-2 1-3 4");
}

TEST(EdgeList, AFirstRowThatCountsTheRestAsksForTheHeaderFlag) {
  const std::string text = "9 4\n1 2\n2 3\n3 5\n1 5\n";
  EXPECT_THAT(read_as("g", text), HasSubstr("g:1: this row could count the nodes and edges"));
  EXPECT_EQ(read_as("g", text, {.header = true}), "1-2 1-5 2-3 3-5");
  EXPECT_EQ(read_as("g", text, {.header = false}), "1-2 1-5 2-3 3-5 4-9");
  EXPECT_EQ(read_as("g", "2\n1 2\n", {.header = true}), "1-2");
}

TEST(Spreadsheet, OneGraphReadsTheSameHoweverItIsSaved) {
  for (const char* text : {
           "Source,Target\na,b\nb,c\n",
           "\uFEFFSOURCE;TARGET;Weight\r\n\"a\";\"b\";1,5\r\n;;\r\n\r\nb;c;2\r\n",
           "from\tto\ra\tb\rb\tc",
           "Weight,Type,Target,Source\n1,x,b,a\n2,y,c,b\n",
           "Links, as of March\n\nsrc,dst\na,b\nb,c\n",
           "Links,,\n,,\n,From Node,To Node\n,a,b\n,b,c\n",
           "sep=;\nnode 1;node 2\na;b\nb;c\n",
           "Id,Start,End,Source,Target\n0,1,2,a,b\n1,1,2,b,c\n",
           "cost|src_router|dst_router\n1|a|b\n2|b|c\n",
           "id,Absender,Empfänger,weight\n0,a,b,1\n1,b,c,1\n",
           "Person,Friend\n a , b \n b ,\u00a0c\n",
           "#source,target\n# a, remark\na,b\nb,c\n",
           "source,target\na,b\nsource,target\nb,c\n",
           "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n",
           ",0,1\n0,a,b\n1,b,c\n",
           "a;b;1,5\nb;c;2,5\n",
           "a,b,x;y\nb,c,z;w\n",
           "Office links\na,b\nb,c\n",
           "Office links,\na,b\nb,c\n",
       }) {
    EXPECT_EQ(read_as("g.csv", text), "a-b b-c") << text;
    EXPECT_EQ(read_as("standard input", text), "a-b b-c") << text;
  }
}

TEST(Spreadsheet, QuotesHoldDelimitersQuotesAndLineEnds) {
  EXPECT_EQ(read_as("g.csv", "from,to\n\"a, \"\"b\"\"\",\"c\nd\"\n"), "a, \"b\"-c\nd");
  EXPECT_EQ(read_as("g.csv", "from,to\n5\" disk,\"Big\" Joe\n"), "\"Big\" Joe-5\" disk");
  EXPECT_THAT(read_as("g.csv", "from,to\n\"a\nb\",c\nd\n"), HasSubstr("g.csv:4: \"d\" is not"));
}

TEST(Spreadsheet, AFirstEdgeIsNotMistakenForAHeader) {
  EXPECT_EQ(read_as("g.csv", "node1,node2\nnode3,node4\n"), "node1-node2 node3-node4");
  EXPECT_EQ(read_as("g.csv", "start,end\nend,middle\n"), "end-middle end-start");
  EXPECT_EQ(read_as("g.csv", "u,v\nx,y\n"), "u-v x-y");
  EXPECT_EQ(read_as("g.csv", "u,v\n1,2\n"), "1-2");
  EXPECT_EQ(read_as("g.csv", "from,to\na,b\n", {.header = false}), "a-b from-to");
}

TEST(Spreadsheet, HashtagsAreNames) {
  EXPECT_EQ(read_as("g.csv", "source,target\n#cpp,#rust\n"), "#cpp-#rust");
}

TEST(Spreadsheet, AnEmptyTargetDeclaresANodeUnlessTheRowHasAWeight) {
  EXPECT_EQ(read_as("g.csv", "source,target,weight\na,b,1\nc,,\n"), "a-b c");
  EXPECT_THAT(read_as("g.csv", "source,target,weight\na,b,1\nTotal,,1\n"),
              HasSubstr("g.csv:3: the row has no target"));
  EXPECT_THAT(read_as("g.csv", "source,target\n,b\n"), HasSubstr("g.csv:2: the row has no source"));
}

TEST(Spreadsheet, ADoubtfulHeaderNamesItsFlag) {
  const std::string text = "Chef,Azubi\nAnna,Bernd\n";
  EXPECT_THAT(read_as("g.csv", text), HasSubstr("g.csv:1: \"Chef\" and \"Azubi\" could be column"));
  EXPECT_EQ(read_as("g.csv", text, {.header = true}), "Anna-Bernd");
  EXPECT_EQ(read_as("g.csv", text, {.header = false}), "Anna-Bernd Azubi-Chef");
  EXPECT_THAT(read_as("g.txt", "Office links\n\nRome Oslo\n"), HasSubstr("--header"));
  EXPECT_THAT(read_as("g.csv", "Office links,2024\na,b\n"), HasSubstr("--header"));
}

TEST(Spreadsheet, ADoubtfulDelimiterNamesItsFlag) {
  const std::string text = "Doe, J;Roe, K\n";
  EXPECT_THAT(read_as("g.csv", text), HasSubstr("--delimiter semicolon or --delimiter comma"));
  EXPECT_EQ(read_as("g.csv", text, {.delimiter = "semicolon"}), "Doe, J-Roe, K");
  EXPECT_EQ(read_as("g", "a:b\n", {.delimiter = ":"}), "a-b");
}

TEST(Spreadsheet, DoubtfulColumnsNameTheirFlag) {
  const std::string text = "weight,Jahr,Chef,Azubi\n1,2020,a,b\n";
  EXPECT_THAT(read_as("g.csv", text), HasSubstr("--columns"));
  EXPECT_EQ(read_as("g.csv", text, {.columns = "chef,azubi"}), "a-b");
  EXPECT_EQ(read_as("g.csv", text, {.columns = "3,4"}), "a-b");
  EXPECT_THAT(read_as("g.csv", text, {.columns = "x,y"}), HasSubstr("no header has the columns"));
  EXPECT_THAT(read_as("g.csv", text, {.columns = "0,1"}), HasSubstr("counts columns from 1"));
}

TEST(Evidence, TablesOfNodesAreNotReadAsEdges) {
  for (const char* text :
       {"Id,Label\n1,Rome\n2,Oslo\n", "Source,Weight\na,1.5\nb,2\n", "a,1.5\nb,2.5\n",
        "1,Rome\n2,Oslo\n", "long,wide,sort\n5.1,3.5,x\n3.5,3.2,y\n",
        "smokes,drinks,age\nyes,no,31\nno,no,45\nyes,yes,27\nno,yes,50\n",
        "1,3,50\n2,49,3\n3,52,64\n4,20,20\n", "41.9,12.5\n59.9,10.7\n",
        "Rome,3,4\nOslo,4,7\nBern,7,1\n",
        "land,seat,people\nItaly,Rome,59\nNorway,Oslo,5\nPeru,Lima,34\n"}) {
    EXPECT_THAT(read_as("g.csv", text), HasSubstr("--columns")) << text;
  }
}

TEST(Evidence, TheEndsAreFoundAmongWeightsTimesAndKinds) {
  for (const char* text :
       {"0.5,a,b\n2,b,c\n", "2024-05-01 10:00,a,b\n2024-05-02 11:00,b,c\n",
        "a\tfeeds\tb\nb\tfeeds\tc\n", "0,1\na,b\nb,c\n", "7,a,0.5,b\n8,b,0.5,c\n",
        "wann,wer,wen\n2024-05-01,a,b\n2024-05-02,b,c\n",
        "a b {'kind': 'x, y'}\nb c {'kind': 'x, z'}\n"}) {
    EXPECT_EQ(read_as("g.csv", text), "a-b b-c") << text;
  }
  EXPECT_EQ(read_as("g", "1700000000 1 2\n1700000020 2 3\n"), "1-2 2-3");
  EXPECT_EQ(read_as("g", "\"V1\" \"V2\"\n\"1\" 7 8\n\"3\" 8 9\n"), "7-8 8-9");
}

TEST(Evidence, SmallWeightedListsAreReadThoughTheirWeightsLookLikeIds) {
  EXPECT_EQ(read_as("g", "0 1 2\n0 2 3\n0 3 1\n1 2 4\n"), "0-1 0-2 0-3 1-2");
  EXPECT_EQ(read_as("g", "1 2 1\n2 3 2\n3 4 3\n4 1 4\n"), "1-2 1-4 2-3 3-4");
  EXPECT_EQ(read_as("g", "1.0 2.0 0.5\n2.0 3.0 0.25\n"), "1.0-2.0 2.0-3.0");
}

TEST(Evidence, TheLastCommentMayNameTheColumns) {
  EXPECT_EQ(read_as("g", "# a trace\n# time src dst\n1 2 3\n2 3 4\n"), "2-3 3-4");
  EXPECT_EQ(read_as("g", "# calls from to\n1 2 0.5\n2 3 0.5\n"), "1-2 2-3");
  EXPECT_THAT(note_on("g", "Chef Azubi\nAnna Bernd\n"), HasSubstr("--header yes"));
}

TEST(Evidence, ALongContactListShowsItsEndsAmongOtherNumbers) {
  std::string text;
  for (int row = 0; row < 400; ++row) {
    const int from = row % 10;
    const int to = (from + 1 + row / 10 % 2) % 10;
    text += fmt::format("{} {} {} {} {}\n", 20 * row, 101 + from, 101 + to,
                        from < 5 ? "staff" : "guest", to < 5 ? "staff" : "guest");
  }
  const Graph graph = parse("g", text);
  EXPECT_EQ(graph.node_count(), 10U);
  EXPECT_EQ(graph.edge_count(), 20U);
}

TEST(Evidence, ADoubtShowsTheRowsAndAFlagThatSettlesIt) {
  const std::string text = "20 7 8\n20 8 9\n40 9 7\n60 7 8\n";
  EXPECT_THAT(read_as("g", text),
              testing::AllOf(HasSubstr("g:1: cannot tell"), HasSubstr("--columns 2,3"),
                             HasSubstr("\n  20 7 8\n  20 8 9\n")));
  EXPECT_EQ(read_as("g", text, {.columns = "2,3"}), "7-8 7-9 8-9");
  EXPECT_THAT(read_as("g", "1 2 4\n2 1 3\n3 2 4\n4 3 1\n"), HasSubstr("--format adjlist"));
  EXPECT_THAT(read_as("g.csv", "a;b;c\nb;c;d\n"), HasSubstr("--format adjlist"));
  EXPECT_THAT(note_on("g.csv", "a;b;c\nd;a;e\n"), HasSubstr("--format adjlist"));
  EXPECT_THAT(read_as("g", "Old Town New Port\nNew Port Low Hill\n"),
              HasSubstr("names hold spaces"));
}

TEST(Evidence, TwoSidesThatShareNoNameAreStillRead) {
  EXPECT_EQ(read_as("g", "hub a 0.5\nhub b 1.5\n"), "a-hub b-hub");
  EXPECT_EQ(read_as("g.csv", "1,x\n1,y\n2,x\n"), "1-x 1-y 2-x");
  EXPECT_EQ(read_as("g.csv", "hero,book,pages\na,x,1.5\na,y,2.5\nb,x,1.5\n"), "a-x a-y b-x");
}

TEST(Matrix, NamesMayStandAboveBesideOrBoth) {
  for (const char* text : {",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0\n", "a;b;c\n0;1;0\n1;0;1\n0;1;0\n",
                           "a 0 1 0\nb 1 0 1\nc 0 1 0\n", "a b c\na 0 1 0\nb 0 0 1\nc 0 0 0\n",
                           "id,c,a,b,\na,,,1,\nb,1,1,,\nc,,,1,\n"}) {
    EXPECT_EQ(read_as("g.csv", text), "a-b b-c") << text;
  }
  EXPECT_EQ(read_as("g", "0.0 2.5 0.0\n2.5 0.0 0.0\n0.0 0.0 0.0\n"), "0-1 2");
  EXPECT_EQ(read_as("g.csv", ",5,6,7\n5,0,1,0\n6,1,0,0\n7,0,0,0\n"), "5-6 7");
  EXPECT_EQ(read_as("g.csv", ",n1,n2,n3\nn1,0,1,0\nn2,1,0,0\nn3,0,0,0\n"), "n1-n2 n3");
}

TEST(Matrix, ASquareThatCouldBeEdgesNamesItsFlag) {
  const std::string text = "0 1 5\n2 0 3\n0 2 0\n";
  EXPECT_THAT(read_as("g", text), HasSubstr("--format matrix or --columns 1,2"));
  EXPECT_EQ(read_as("g", text, {.format = "matrix"}), "0-1 0-2 1-2");
  EXPECT_EQ(read_as("g", "0 1 5\n1 2 3\n2 3 4\n"), "0-1 1-2 2-3");
  EXPECT_THAT(read_as("g", "0 1 0 0 1\n1 0 1 0 0\n0 1 0 1 0\n"), HasSubstr("--columns"));
  EXPECT_THAT(read_as("g", "0 1 0\n1 0 x\n0 1 0\n", {.format = "matrix"}),
              HasSubstr("g:2: by this line it is not an adjacency matrix"));
}

TEST(Spreadsheet, AnUnquotedDelimiterInANameIsRefused) {
  EXPECT_THAT(read_as("g.csv", "from,to,km\nParis, Texas,Rome,9\n"), HasSubstr("g.csv:2: 4 cells"));
  EXPECT_EQ(read_as("g.csv", "from,to\na,b,0.5\nb,c,,\n"), "a-b b-c");
}

TEST(Spreadsheet, ACutRowIsRefused) {
  for (const char* last : {"c", "c,", "c,Pa", "c,\"Pa"}) {
    EXPECT_THAT(read_as("g.csv", std::string("from,to,km\na,b,1\n") + last),
                testing::AllOf(HasSubstr("g.csv:3: "), HasSubstr("truncated")));
  }
}

}  // namespace
}  // namespace reknit
