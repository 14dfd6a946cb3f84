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

TEST(Dimacs, PaceFilesLeaveTheLetterOut) {
  EXPECT_EQ(read_as("g.gr", "c x\np tw 4 2\n1 2\nc y\n2 3\n"), "1-2 2-3 4");
  EXPECT_EQ(read_as("g.gr", "p ocr 1 2 1\n1 3\n"), "1-3 2");
  EXPECT_THAT(read_as("g.gr", "p ds 3 2\n1 2\n"), HasSubstr("2 edges were declared and 1"));
  EXPECT_THAT(read_as("g.gr", "p tw 3 1\n1 2 3\n"), HasSubstr("g.gr:2: an edge has two ends"));
}

TEST(Pajek, EverySectionOfEdgesIsRead) {
  EXPECT_EQ(read_as("g",
                    "% x\n*Network n\n*Vertices 6\n*Arcs :1 \"likes\"\n1 2 0.5\n*Edgeslist\n2 3 4\n"
                    "*EDGES\n2: 4 5\n*Partition p\n*Vertices 6\n1\n1\n"),
            "1-2 2-3 2-4 4-5 6");
  EXPECT_EQ(read_as("g", "*Vertices 3\n*Matrix\n0 1 0\n0 0 2\n0 0 0\n"), "1-2 2-3");
  EXPECT_EQ(read_as("g", "*Vertices 3 1\n*Matrix\n0 1\n"), "1-3 2");
  EXPECT_EQ(details(parse("g", "*Vertices 2\n2 \"New York\" 0.5 0.25 box\n*Edges\n"), "2"),
            "New York@0.5,0.25");
  EXPECT_EQ(details(parse("g", "*Vertices 1\n1 a -.0 1\n*Edges\n"), "1"), "a@0,1");
}

TEST(Pajek, BrokenFilesAreRefusedWithTheirLine) {
  EXPECT_THAT(read_as("g", "*Vertices 2\n*Edges\n1 3\n"), HasSubstr("g:3: node \"3\" is out of"));
  EXPECT_THAT(read_as("g", "*Vertices 2\n*Matrix\n0 1\n"), HasSubstr("2 of its 4 entries"));
  EXPECT_THAT(read_as("g", "*Vertices 2\n*Vertices 2\n"), HasSubstr("g:2: a second network"));
  EXPECT_THAT(note_on("g", "*Vertices 2\n1 a\n"), HasSubstr("may be truncated"));
}

TEST(Graph6, BothEncodingsAreReadWithOrWithoutTheirHeader) {
  // Four nodes take the bits 01 02 12 03 13 23, and "h" is 63 + 0b101001.
  for (const char* text : {"Ch\n", ">>graph6<<Ch", ":Cdv\n", ">>sparse6<<:Cdv\n"}) {
    EXPECT_EQ(read_as("g", text), "0-1 1-2 2-3") << text;
  }
  EXPECT_EQ(parse("g.s6", ":~?@c\n").node_count(), 100U);
}

TEST(Graph6, OneOfSeveralIsChosenAndACutOneRefused) {
  EXPECT_THAT(read_as("g", "A?\nA_\n"), HasSubstr("2 graphs, one a line; choose with --member"));
  EXPECT_EQ(read_as("g", "A?\nA_\n", {.member = "2"}), "0-1");
  EXPECT_THAT(read_as("g.g6", "Dh\n"), HasSubstr("g.g6:1: graph6 needs 2 characters"));
  EXPECT_THAT(read_as("g.s6", ":~~~~~~~~\n"), HasSubstr("more nodes than"));
}

TEST(AdjacencyList, CommasColonsAndTuplesAreUnderstood) {
  for (const char* text :
       {"a,b,c\nd\n", "a; b; c;\nd\n", "a: b c\nd:\n", "a: b, c\nd:\n", "\"a\" b c\nd"}) {
    EXPECT_EQ(read_as("g.adjlist", text), "a-b a-c d") << text;
  }
  EXPECT_EQ(read_as("g.adjlist", "(0, 0) (0, 1)\n(1, 1)\n"), "(0, 0)-(0, 1) (1, 1)");
  EXPECT_EQ(read_as("g.adjlist", "New York,Rome\n", {.delimiter = "comma"}), "New York-Rome");
  EXPECT_THAT(note_on("g.adjlist", "0,0 0,1\n"), HasSubstr("read \"0,0\" as one name"));
  EXPECT_THAT(read_as("g.adjlist", "a 1\nb {}\n"), HasSubstr("g.adjlist:2: \"{}\" is no node"));
}

TEST(Sif, ALineMayHaveSeveralTargetsOrNone) {
  EXPECT_EQ(read_as("g.sif", "a pp b c\nd\n"), "a-b a-c d");
  EXPECT_EQ(read_as("g.sif", "New York\tflies to\tRome\n"), "New York-Rome");
  EXPECT_THAT(read_as("g.sif", "a\u00a0pp\u00a0b\n"), HasSubstr("g.sif:1: a no-break space"));
  EXPECT_THAT(read_as("g.sif", "a pp b\nb c\n"), HasSubstr("g.sif:2: a SIF line holds"));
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
  EXPECT_THAT(read_as("g.mtx", "% 3 3 1\n2 1\n"), HasSubstr("g.mtx:2: Matrix Market starts with"));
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
  EXPECT_THAT(read_as("g.txt", "<?xml version='1.0'?><osm/>"), HasSubstr("not GraphML"));
}

TEST(Formats, RareFormatsAndOtherThingsAreRefusedByName) {
  const std::pair<std::string, const char*> files[] = {
      {"version https://git-lfs.github.com/spec/v1\noid sha256:0f\nsize 9\n", "Git LFS pointer"},
      {"<!DOCTYPE html>\n<html></html>", "web page"},
      {"403: Forbidden\n", "server's error"},
      {"LEDA.GRAPH\nstring\nint\n", "LEDA"},
      {"# 1\n2 7\n3 7\n# 2\n3 9\n", "LGL"},
      {"1 Rome\n2 Oslo\n#\n1 2\n", "TGF"},
      {"nodedef>name VARCHAR\na\n", "GDF"},
      {"<?xml version='1.0'?>\n<!-- > -->\n<graph label='x'/>", "XGMML"},
      {std::string("11\np edge 3 1\n\0\x80\0", 17), "binary DIMACS"},
      {"%PDF-1.7\n1 0\n", "PDF"},
      {"\x89PNG\r\n", "PNG"},
      {"p cnf 2 1\n1 2 0\n", "formula"}};
  for (const auto& [bytes, name] : files) EXPECT_THAT(read_as("g.txt", bytes), HasSubstr(name));
  EXPECT_THAT(read_as("g.lgl", "# a\nb 1\n"), HasSubstr("LGL"));
  EXPECT_EQ(read_as("g", "# ring\n1 2\n# tail\n2 3\n"), "1-2 2-3");
  EXPECT_EQ(read_as("g", "404 500"), "404-500");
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
