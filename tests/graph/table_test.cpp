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
  EXPECT_THAT(read_as("g.csv", "0.5,a,b\n2,b,c\n"), HasSubstr("--columns"));
}

TEST(Spreadsheet, NodeTablesAndMatricesAreNotReadAsEdges) {
  EXPECT_THAT(read_as("g.csv", "Id,Label\n1,Rome\n2,Oslo\n"), HasSubstr("--columns"));
  EXPECT_THAT(read_as("g.csv", ";a;b\na;0;1\nb;1;0\n"), HasSubstr("adjacency matrix"));
  EXPECT_THAT(read_as("g.txt", "0 1 1\n1 0 0\n1 0 0\n"), HasSubstr("adjacency matrix"));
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
