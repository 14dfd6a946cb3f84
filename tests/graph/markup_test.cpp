// The formats that nest: GraphML, GEXF, GML, DOT and JSON.

#include "read_as.hpp"

namespace reknit {
namespace {

std::string graphml_of(const std::string& items) {
  return "<graphml><graph>\n" + items + "\n</graph></graphml>";
}

TEST(Graphml, NodesAreKeyedByIdAndKeepLabelsAndPlaces) {
  const Graph graph = parse("g", R"(<?xml version="1.0" encoding="UTF-16"?>
    <g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
    <g:key id="d0" attr.name="label"/><g:key id="d1" attr.name="Longitude"/>
    <g:key id="d2" attr.name="Latitude"/>
    <g:graph edgedefault="directed"><g:data key="d0">Network</g:data>
    <g:edge source="1" target="2"><g:data key="d0">Link</g:data></g:edge>
    <g:node id="1"><g:data key="d0">A &amp; <![CDATA[<B>]]></g:data>
      <g:data key="d1">6.5</g:data><g:data key="d2">-50</g:data></g:node>
    <g:node id="2"><g:data key="d0">A &amp; &lt;B></g:data></g:node><g:node id="3"/>
    </g:graph></g:graphml>)");
  EXPECT_EQ(sketch(graph), "1-2 3");
  EXPECT_EQ(details(graph, "1"), "A & <B>@6.5,-50");
  EXPECT_EQ(details(graph, "2"), "A & <B>");
}

TEST(Graphml, YedGroupsAreFlattenedAndItsGraphicsRead) {
  const Graph graph = parse("g", graphml_of(R"(<node id="g"><graph><node id="g::a"><data key="d6">
    <y:ShapeNode><y:Geometry x="1" y="2"/><y:NodeLabel>Core<y:Model/>
    </y:NodeLabel></y:ShapeNode></data></node></graph></node>)"));
  EXPECT_EQ(sketch(graph), "g g::a");
  EXPECT_EQ(details(graph, "g::a"), "Core@1,-2");
  EXPECT_EQ(details(graph, "g"), "");
}

TEST(Graphml, EntitiesAreNeitherExpandedNorFetched) {
  const std::string body = graphml_of("<node id='a&e;'/>");
  EXPECT_THAT(read_as("g", "<!DOCTYPE g [<!ENTITY e 'x'>]>" + body), HasSubstr("never expanded"));
  EXPECT_THAT(read_as("g", "<!DOCTYPE g [<!ENTITY e SYSTEM 'e.txt'>]>" + body),
              HasSubstr("never expanded"));
  EXPECT_THAT(read_as("g", "<!DOCTYPE g SYSTEM 'g.dtd'>" + body), HasSubstr("never fetched"));
  EXPECT_THAT(read_as("g.graphml", " \uFEFF<!DOCTYPE g [<!ENTITY e 'x'>]>" + body),
              HasSubstr("never expanded"));
  EXPECT_EQ(read_as("g", "<!DOCTYPE g SYSTEM 'g.dtd'>" + graphml_of("<node id='&lt;'/>")), "<");
}

TEST(Graphml, WhatWouldBeLostIsRefused) {
  EXPECT_EQ(read_as("g", graphml_of("<node id='a'/>\n<edge source='a' target='b'/>")),
            "g:3: an edge ends at \"b\", but no node has that id");
  EXPECT_THAT(read_as("g", graphml_of("<node id='a'/><node id='a'/>")),
              HasSubstr("g:2: two nodes"));
  EXPECT_THAT(read_as("g", graphml_of("<hyperedge/>")), HasSubstr("g:2: a hyperedge"));
  EXPECT_THAT(read_as("g", graphml_of("</graph><graph>")), HasSubstr("g:2: a second graph"));
  EXPECT_THAT(read_as("g", graphml_of("<edge source='a'/>")), HasSubstr("<edge> has no target"));
}

TEST(Gexf, NodesKeepLabelsAndPlacesAndMayNest) {
  const Graph graph = parse("g", R"(<?xml version="1.0"?><gexf xmlns:viz="v"><graph><nodes>
    <node id="a" label="Roof"><viz:position x="1" y="2" z="0"/><nodes><node id="b"/></nodes></node>
    <node id="c"/></nodes><edges><edge source="a" target="b"/></edges></graph></gexf>)");
  EXPECT_EQ(sketch(graph), "a-b c");
  EXPECT_EQ(details(graph, "a"), "Roof@1,2");
  EXPECT_THAT(read_as("g", "<gexf><graph>\n<edge source='a' target='b'/></graph></gexf>"),
              HasSubstr("g:2: an edge ends at \"a\""));
}

TEST(Gml, RepeatedLabelsParallelEdgesAndEdgeIdsAreRead) {
  const Graph graph = parse("g", R"(# x
    graph [ label "[#]" stats [ node [ id 9 ] ]
      edge [ id "e0" source 1 target 2 Source "survey" ] edge [ source 2 target 1 ]
      node [ id 1 label "None" Longitude 1.5 Latitude 2 ]
      node [ id 2 label "None" graphics [ x 3 y 4 Line [ x 0 ] ] ]
      node[id "x" label "K&ouml;ln &#38; &co" pos 5 pos 6]])");
  EXPECT_EQ(sketch(graph), "1-2 x");
  EXPECT_EQ(details(graph, "1"), "None@1.5,2");
  EXPECT_EQ(details(graph, "2"), "None@3,4");
  EXPECT_EQ(details(graph, "x"), "Köln & &co@5,6");
}

TEST(Gml, BrokenItemsAreRefusedWithTheirLine) {
  EXPECT_THAT(read_as("g", "graph [\nnode [ label \"a\nb\" ]\n]"),
              HasSubstr("g:3: the node has no"));
  EXPECT_THAT(read_as("g", "graph [ node [ id 1 ]\nedge [ source 1 target 2 ]\n]"),
              HasSubstr("g:2: an edge ends at \"2\""));
  EXPECT_THAT(read_as("g", "graph [ edge [ source 1 ] ]"), HasSubstr("has no target"));
}

TEST(Dot, GroupsChainsAndListsMultiplyOut) {
  EXPECT_EQ(read_as("g", "graph { a -- {b c} -- d; alone }"), "a-b a-c alone b-d c-d");
  EXPECT_EQ(read_as("g", "digraph { a, b -> subgraph s { c -> {d} } }"), "a-c a-d b-c b-d c-d");
  EXPECT_EQ(read_as("g", "graph { subgraph s { a } b -- subgraph s { c } }"), "a-b b-c");
}

TEST(Dot, AttributesPortsAndCommentsMakeNoNodes) {
  EXPECT_EQ(read_as("g", R"(/* x */ STRICT Graph G {
# 1 "file"
    rankdir=LR; Node [shape=box, label=<<b>x -- y</b>>] edge [a="]"][b=1]
    a:p:n--"b":s [label="c -- d"] // e -- f
    -1.5 -- "no" + "de" })"),
            "-1.5-node a-b");
}

TEST(Dot, LabelsAndPlacesBelongToNodeStatements) {
  const Graph graph = parse(
      "g", R"(graph { a [label="\N\n\"x\" &amp;", pos="1,2!"]; a -- b [label=e] b [label="\N"] })");
  EXPECT_EQ(details(graph, "a"), "a\n\"x\" &@1,2");
  EXPECT_EQ(details(graph, "b"), "");
}

TEST(Dot, NamesThatGraphvizWouldSplitAreRefused) {
  EXPECT_EQ(read_as("g", "graph {\na -- sw-1 }"), "g:2: put \"sw-1\" in quotes");
  EXPECT_EQ(read_as("g", "graph { 10.0.0.1 }"), "g:1: put \"10.0.0.1\" in quotes");
  EXPECT_THAT(read_as("g", "graph { a } graph { b }"), HasSubstr("one graph a file"));
}

TEST(NodeLink, OnlyTheGraphsOwnListsCount) {
  const Graph graph = parse("g", R"({"graph": {"nodes": 7, "links": [{"source": "x"}]},
    "edges": [{"source": "a", "target": "b", "flow": {"source": "z"}, "weight": NaN}],
    "nodes": [{"pos": [1.5, 2], "id": "a", "name": "NaN"}, {"id": "b", "x": -Infinity}, "c"]})");
  EXPECT_EQ(sketch(graph), "a-b c");
  EXPECT_EQ(details(graph, "a"), "NaN@1.5,2");
}

TEST(NodeLink, LinksGiveIdsNamesPositionsTuplesOrNodes) {
  const auto linked = [](const std::string& nodes, const std::string& link) {
    return read_as("g", R"({"nodes": [)" + nodes + R"(], "links": [)" + link + "]}");
  };
  EXPECT_EQ(linked(R"({"id": 2}, {"id": 0}, {"id": 1})", R"({"source": 0, "target": 1})"), "0-1 2");
  EXPECT_EQ(linked(R"({"id": "a"}, {"id": "b"})", R"({"source": 0, "target": 1})"), "a-b");
  EXPECT_EQ(linked(R"({"name": "a"}, {"name": "a"})", R"({"source": 0, "target": 1})"), "0-1");
  EXPECT_EQ(linked(R"({"name": "a"}, {"name": "b"})", R"({"source": "a", "target": "b"})"), "a-b");
  EXPECT_EQ(linked(R"({"id": [0, 1]}, {"id": 1.0})", R"({"source": [0, 1], "target": 1.0})"),
            "(0, 1)-1.0");
  EXPECT_EQ(linked(R"("a", "b")", R"({"source": {"id": "a"}, "target": {"id": "b"}})"), "a-b");
  EXPECT_EQ(linked(R"("a", "b")", R"(["a", "b", 5])"), "a-b");
  EXPECT_THAT(linked(R"("a", "b")", R"([0, 2])"), HasSubstr("out of range for 2 nodes"));
  EXPECT_THAT(linked(R"("a")", "\n[\"a\", \"b\"]"), HasSubstr("g:2: a link ends at \"b\""));
}

TEST(NodeLink, NumbersThatCouldBeIdsOrPositionsNameTheFlag) {
  const std::string text = R"({"nodes": ["2", "1", "0"], "links": [[0, 1]]})";
  EXPECT_THAT(read_as("g", text), HasSubstr("--link-ends"));
  EXPECT_EQ(read_as("g", text, {.link_ends = "ids"}), "0-1 2");
  EXPECT_EQ(read_as("g", text, {.link_ends = "positions"}), "0 1-2");
  EXPECT_THAT(read_as("g", R"({"nodes": [1, 2], "links": [[0, 1]]})"), HasSubstr("--link-ends"));
}

TEST(NodeLink, NetJsonIsReadAloneOrAsACollectionOfOne) {
  const std::string network = R"({"type": "NetworkGraph", "label": "mesh", "nodes": [
    {"id": "10.0.0.1", "label": "roof", "local_addresses": ["10.1.0.1"],
     "properties": {"location": {"lat": 2, "lng": 1}}}, {"id": "10.0.0.2"}],
    "links": [{"source": "10.0.0.1", "target": "10.0.0.2", "cost": 1.0}]})";
  EXPECT_EQ(details(parse("g", network), "10.0.0.1"), "roof@1,2");
  EXPECT_EQ(read_as("g", R"({"collection": [)" + network + "]}"), "10.0.0.1-10.0.0.2");
  EXPECT_THAT(read_as("g", R"({"collection": [)" + network + "," + network + "]}"),
              HasSubstr("one graph a file"));
}

TEST(Json, EveryDialectGivesTheSameGraph) {
  for (
      const char* text : {
          R"({"elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"id": "c"}}],
          "edges": [{"data": {"source": "a", "target": "b"}}, {"data": {"source": "b", "target": "c"}}]}})",
          R"([{"data": {"id": "a"}}, {"data": {"id": "e", "source": "a", "target": "b"}}, {"data": {"id": "b"}},
          {"data": {"id": "c"}}, {"data": {"source": "b", "target": "c"}}])",
          R"({"nodes": [{"node_id": "a"}, {"node_id": "b"}, {"node_id": "c"}], "links": [["a", "b"], ["b", "c"]]})",
          R"({"nodes": [{"key": "a"}, {"key": "b"}, {"key": "c"}], "edges": [["a", "b"], ["b", "c"]]})",
          R"({"graph": {"nodes": {"a": {}, "b": {}, "c": {}}, "edges": [["a", "b"], ["b", "c"]]}})",
          R"({"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "adjacency": [[{"id": "b"}], [{"id": "c"}], []]})",
          R"([{"from": "a", "to": "b"}, {"from": "b", "to": "c"}])",
          R"([["a", "b"], ["b", "c", {}]])", R"([["source", "target"], ["a", "b"], ["b", "c"]])",
          R"([[0.5, "a", "b"], [1.5, "b", "c"]])", R"({"a": ["b"], "b": ["a", "c"]})",
          R"({"a": {"b": {"weight": 1}}, "b": {"c": 2}})"}) {
    EXPECT_EQ(read_as("g", text), "a-b b-c") << text;
  }
}

TEST(Json, ListsOfNumbersAreNotTakenForPairsUnseen) {
  EXPECT_EQ(read_as("g", "[[0, 1, 0], [1, 0, 1], [0, 1, 0]]"), "0-1 1-2");
  EXPECT_EQ(read_as("g", "[[1], [0, 2], [1], []]"), "0-1 1-2 3");
  const std::string ring = "[[1, 3], [0, 2], [1, 3], [0, 2]]";
  EXPECT_THAT(read_as("g", ring), HasSubstr("--link-ends positions"));
  EXPECT_EQ(read_as("g", ring, {.link_ends = "positions"}), "0-1 0-3 1-2 2-3");
  EXPECT_EQ(read_as("g", ring, {.link_ends = "ids"}), "0-2 1-3");
  EXPECT_THAT(read_as("g", "[[1, 2], [2], []]"), HasSubstr("--link-ends positions"));
}

TEST(Json, OtherJsonIsRefused) {
  for (const char* text : {R"({"name": "x"})", R"({"source": ["a"], "target": ["b"]})", "{}",
                           R"({"nodes": [{"id": 1}]})", R"({"a": [0.5, 1], "b": [1, 2]})"}) {
    EXPECT_THAT(read_as("g.json", text), HasSubstr("not a graph in JSON")) << text;
  }
  EXPECT_THAT(read_as("g", R"({"nodes": [1, 2], "adjacency": [[]]})"),
              HasSubstr("2 nodes, but 1 lists"));
  EXPECT_THAT(read_as("g", "{\"links\": [],\n}\n"), HasSubstr("g:2: not valid JSON"));
}

TEST(Markup, EveryTruncationIsRefusedWithALine) {
  const std::pair<std::string, std::string> files[] = {
      {"g.graphml", graphml_of("<node id='a'/><node id='b'/><edge source='a' target='b'/>")},
      {"g.gexf", "<gexf><node id='a'/><node id='b'/><edge source='a' target='b'/></gexf>"},
      {"g.gml",
       "graph [\nnode [ id \"a\" ] node [ id \"b\" ] edge [ source \"a\" target \"b\" ] ]"},
      {"g.dot", "graph {\n/* x */ a [label=<y>]; a -- {\"b\"} }"},
      {"g.json", R"({"nodes": ["a", "b"], "links": [{"source": "a", "target": "b"}]})"}};
  for (const auto& [name, text] : files) {
    EXPECT_EQ(read_as(name, text), "a-b");
    for (std::size_t size = 1; size < text.size(); ++size) {
      EXPECT_THAT(read_as(name, text.substr(0, size)), testing::ContainsRegex(name + ":[1-3]: "));
    }
    EXPECT_THAT(read_as(name, text.substr(0, text.size() - 1)), HasSubstr("truncated"));
  }
}

}  // namespace
}  // namespace reknit
