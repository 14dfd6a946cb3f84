// The formats that number their nodes, the choice of a format, and the limits.

#include "read_as.hpp"

namespace reknit {
namespace {

TEST(Dimacs, DeclaredNodesStayAndEdgesMayBeListedBothWays) {
  EXPECT_EQ(read_as("g.col", "c x\np edge 3 2\nn 1 9\ne 1 2\ne 2 1\n"), "1-2 3");
  EXPECT_EQ(read_as("g.col", "p col 2 1\ne 1 2\ne 2 1\n"), "1-2");
  EXPECT_EQ(read_as("g.gr", "p sp 2 1\na 1 2 70\n"), "1-2");
}

TEST(Dimacs, OnlyALargeFileMayCountBothDirectionsAndListOne) {
  std::string text = "p edge 600 1198\n";
  for (int node = 2; node <= 600; ++node) text += "e " + std::to_string(node) + " 1\n";
  EXPECT_THAT(note_on("g.col", text), HasSubstr("took the declared 1198 to count both ways"));
  EXPECT_THAT(read_as("g.col", "p edge 3 2\ne 1 2\n"),
              HasSubstr("g.col:2: 2 edges were declared and 1 found"));
}

TEST(Dimacs, BadLinesAreRefused) {
  EXPECT_THAT(read_as("g.col", "p edge 2 1\ne 1 3\n"), HasSubstr("g.col:2: node \"3\" is out of"));
  EXPECT_THAT(read_as("g.col", "p edge 2 1\ne 0 1\n"), HasSubstr("out of range"));
  EXPECT_THAT(read_as("g.col", "p edge 2 1\ne 1"), HasSubstr("g.col:2: the line ends where"));
  EXPECT_THAT(read_as("g.col", "e 1 2\n"), HasSubstr("g.col:1: expected \"p edge"));
}

TEST(MatrixMarket, TheBannerMayBeSloppyOrMissing) {
  for (const std::string banner : {"%%MatrixMarket matrix coordinate pattern symmetric\n% x\n",
                                   "%MatrixMarket matrix coordinate pattern general \n", ""}) {
    EXPECT_EQ(read_as("g.mtx", banner + "3 3 2\n2 1\n3 3\n"), "1-2 3");
  }
}

TEST(MatrixMarket, DenseMatricesGiveTheirNonzeroEntries) {
  const std::string banner = "%%MatrixMarket matrix array real ";
  EXPECT_EQ(read_as("g", banner + "general\n2 2\n0\n.5\n0\n0\n"), "1-2");
  EXPECT_EQ(read_as("g", banner + "symmetric\n3 3\n0\n0\n1\n0\n1\n0\n"), "1-3 2-3");
  EXPECT_EQ(read_as("g", banner + "skew-symmetric\n3 3\n1\n0\n-2\n"), "1-2 2-3");
}

TEST(MatrixMarket, TheEntriesMustMatchTheSize) {
  EXPECT_THAT(read_as("g.mtx", "5 5 4\n2 1\n"),
              HasSubstr("g.mtx:2: 4 entries were declared and 1"));
  EXPECT_THAT(read_as("g.mtx", "5 5 1\n2 1\n3 1\n"), HasSubstr("g.mtx:3: 1 entries were declared"));
  EXPECT_THAT(read_as("g.mtx", "5 5 1\n6 1\n"), HasSubstr("g.mtx:2: node \"6\" is out of range"));
  EXPECT_THAT(read_as("g.mtx", "2 3 1\n1 3\n"), HasSubstr("2 by 3"));
  EXPECT_THAT(read_as("g", "%%MatrixMarket matrix coordinate real general\n20 20 1\n2 1"),
              HasSubstr("truncated"));
}

TEST(Metis, EveryWeightFormatGivesTheSameGraph) {
  for (const char* text :
       {"3 2\n 2 \n1 3\n% x\n2", "3 2 0\n2\n1 3\n2\n\n\n", "3 2 1\n2 7\n1 7 3 8\n2 8\n",
        "3 2 10\n5 2\n5 1 3\n5 2\n", "3 2 011 2\n5 6 2 7\n5 6 1 7 3 8\n5 6 2 8\n",
        "3 2 100\n4 2\n4 1 3\n4 2\n", "3 2 101\n4 2 7\n4 1 7 3 8\n4 2 8\n",
        "3 2 110\n4 5 2\n4 5 1 3\n4 5 2\n", "3 2 111\n4 5 2 7\n4 5 1 7 3 8\n4 5 2 8\n"}) {
    EXPECT_EQ(read_as("g.graph", text), "1-2 2-3") << text;
    EXPECT_EQ(read_as("standard input", text), "1-2 2-3") << text;
  }
}

TEST(Metis, ABlankLineIsAnIsolatedNodeAndMayBeStrippedAtTheEnd) {
  EXPECT_EQ(read_as("g.graph", "4 1\n\n3\n2\n"), "1 2-3 4");
}

TEST(Metis, ListsMustAgreeWithEachOtherAndTheHeader) {
  EXPECT_EQ(read_as("g.graph", "3 2\n2\n1 3\n\n"),
            "g.graph:3: node 2 lists the edge 2-3, which node 3 does not list");
  EXPECT_THAT(read_as("g.graph", "3 2\n2\n1 3\n"), HasSubstr("3 nodes were declared and 2 found"));
  EXPECT_THAT(read_as("g.graph", "2 2\n2\n1\n"),
              HasSubstr("g.graph:1: 2 edges were declared and 1"));
  EXPECT_THAT(read_as("g.graph", "2 1\n2\n1\n1\n"), HasSubstr("g.graph:4: 2 nodes were declared"));
  EXPECT_THAT(read_as("g.graph", "2 1\n3\n1\n"),
              HasSubstr("g.graph:2: node \"3\" is out of range"));
  EXPECT_THAT(read_as("g.graph", "2 1 1\n2 5\n1"), HasSubstr("g.graph:3: the line ends where"));
}

TEST(Formats, ContentOutranksAMisleadingExtension) {
  for (const char* text :
       {"c x\np edge 2 1\ne 1 2\n",
        "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n",
        ("\n<graphml><graph><node id='1'/><node id='2'/><edge source='1' "
         "target='2'/></graph></graphml>"),
        "Creator \"x\"\ngraph\n[ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
        "// x\nstrict graph \"g\" { 1 -- 2 }", "graph { graph [a=b] 1 -- 2 }",
        R"( {"links": [{"source": 1, "target": 2}]})"}) {
    for (const char* name : {"standard input", "g.txt", "g.graph"}) {
      EXPECT_EQ(read_as(name, text), "1-2") << text;
    }
  }
}

TEST(Formats, NodesNamedLikeKeywordsStillMakeAnEdgeList) {
  EXPECT_EQ(read_as("g", "graph x {}\nx y {}\n"), "graph-x x-y");
  EXPECT_EQ(read_as("g", "c d\np e\n"), "c-d e-p");
  EXPECT_EQ(read_as("g", "source,target\ngraph [,x\n"), "graph [-x");
}

TEST(Formats, TheFlagOutranksContentAndMustBeKnown) {
  EXPECT_THAT(read_as("g.graph", "7 8\n"), HasSubstr("pass --format edges"));
  EXPECT_EQ(read_as("g.graph", "7 8\n", {.format = "edges"}), "7-8");
  EXPECT_THAT(read_as("g", "7 8\n", {.format = "xls"}), HasSubstr("the formats are edges csv"));
}

TEST(Formats, AGraphMayBeEmptyButThatIsPointedOut) {
  EXPECT_EQ(note_on("g", ""), "g: it holds no nodes");
  EXPECT_EQ(note_on("g.csv", "source,target\n"), "g.csv: it holds no nodes");
  EXPECT_EQ(note_on("g.graphml", "<graphml><graph/></graphml>"), "g.graphml: it holds no nodes");
}

TEST(Formats, WhatHoldsNoGraphIsRefused) {
  for (const char* name : {"g.graphml", "g.json", "g.gml", "g.dot", "g.mtx", "g.col", "g.graph"}) {
    EXPECT_THAT(read_as(name, ""), HasSubstr(name));
  }
  EXPECT_THAT(read_as("g.net", "*Vertices 2\n1 a\n2 b\n"), HasSubstr("Pajek"));
  EXPECT_THAT(read_as("g.txt", "<!DOCTYPE html>\n<html></html>"), HasSubstr("not GraphML"));
}

TEST(Limits, AHeaderThatClaimsBillionsIsRefusedOnItsLine) {
  for (const std::string huge : {"4294967298", "99999999999999999999999"}) {
    EXPECT_THAT(read_as("g.col", "p edge " + huge + " 1\n"), HasSubstr(":1: more nodes than"));
    EXPECT_THAT(read_as("g.mtx", huge + " " + huge + " 1\n"), HasSubstr(":1: more nodes than"));
    EXPECT_THAT(read_as("g.graph", huge + " 1\n"), HasSubstr(":1: more nodes than"));
    EXPECT_THAT(read_as("g.graph", "2 " + huge + "\n"), HasSubstr(":1: more edges than"));
  }
}

TEST(Limits, EachHoldsExactly) {
  const std::string text = "a b\na cc\n";
  const GraphLimits tight{.nodes = 3, .edges = 2, .degree = 2, .name_bytes = 2, .line_bytes = 4};
  EXPECT_EQ(read_as("g", text, {.limits = tight}), "a-b a-cc");
  EXPECT_THAT(read_as("g", text, {.limits = {.nodes = 2}}), HasSubstr("g:2: more nodes"));
  EXPECT_THAT(read_as("g", text, {.limits = {.edges = 1}}), HasSubstr("g:2: more edges"));
  EXPECT_THAT(read_as("g", text, {.limits = {.degree = 1}}),
              HasSubstr("\"a\" has more neighbours"));
  EXPECT_THAT(read_as("g", text, {.limits = {.name_bytes = 1}}), HasSubstr("g:2: the name \"cc\""));
  EXPECT_THAT(read_as("g", text, {.limits = {.line_bytes = 3}}), HasSubstr("g:2: the line is"));
}

TEST(Limits, DeepNestingIsRefusedInEveryFormatThatNests) {
  const auto nested = [](std::string text, const char* level) {
    for (int i = 0; i < 100'000; ++i) text += level;
    return read_as("g", text);
  };
  EXPECT_THAT(nested("<graphml>", "<a>"), HasSubstr("nested deeper"));
  EXPECT_THAT(nested("graph [", " a ["), HasSubstr("nested deeper"));
  EXPECT_THAT(nested("graph {", "{"), HasSubstr("nested deeper"));
  EXPECT_THAT(nested("{\"a\":", "["), HasSubstr("nested deeper"));
}

TEST(Limits, DotGroupsAreCountedBeforeTheyAreMultiplied) {
  std::string group = "{";
  for (int node = 0; node < 30'000; ++node) group += " " + std::to_string(node);
  EXPECT_THAT(read_as("g", "graph {" + group + "} --" + group + "}}"), HasSubstr("more edges"));
}

TEST(Limits, ANameThatNoWriterCouldGiveBackIsRefused) {
  EXPECT_THAT(read_as("g", "a\x1b[0m b\n"), HasSubstr("g:1: the name \"a [0m\" holds a control"));
  EXPECT_THAT(read_as("g", "graph { \"\" }"), HasSubstr("empty name"));
}

}  // namespace
}  // namespace reknit
