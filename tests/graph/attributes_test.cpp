#include "graph/attributes.hpp"

#include <sstream>

#include "graph/write.hpp"
#include "read_as.hpp"

namespace reknit {
namespace {

std::string output_of(decltype(&write_csv) write, const Graph& graph,
                      const Outputs* outputs = nullptr) {
  std::ostringstream out;
  write(out, graph, outputs);
  return out.str();
}

std::string as_json(const std::string& name, const std::string& text) {
  return output_of(write_node_link, parse(name, text));
}

constexpr const char* kNode = R"({"id": "a", "floor": 3, "load": 2.0, "up": true, "code": "007"})";
constexpr const char* kEdge = R"({"source": "b", "target": "a", "km": -1.5})";

Graph described_pair() {
  return parse(
      "g", std::string(R"({"nodes": [)") + kNode + R"(, {"id": "b"}], "links": [)" + kEdge + "]}");
}

TEST(Attributes, TheyComeBackFromEveryWriterWithTheirTypesAndTheEdgesDirection) {
  for (const auto write : {write_node_link, write_csv, write_graphml, write_dot}) {
    EXPECT_THAT(as_json("g", output_of(write, described_pair())),
                testing::AllOf(HasSubstr(kNode), HasSubstr(kEdge)));
  }
}

TEST(Attributes, EveryFormatGivesAnEdgeItsWeight) {
  const std::pair<const char*, const char*> files[] = {
      {"g", "1 2 0.5\n"},
      {"g", "1 2 {'weight': 0.5}\n"},
      {"g.csv", ",from,to,weight\n0,1,2,0.5\n"},
      {"g.csv", ",1,2\n1,0,0.5\n2,0.5,0\n"},
      {"g.mtx", "2 2 1\n1 2 5e-1\n"},
      {"g.graph", "2 1 1\n2 0.5\n1 0.5\n"},
      {"g", "p sp 2 1\na 1 2 .5\n"},
      {"g", "*Vertices 2\n*Edges\n1 2 0.5\n"},
      {"g", "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 0.5 ] ]"},
      {"g", "<gexf><node id='1'/><node id='2'/><edge source='1' target='2' weight='0.5'/></gexf>"},
      {"g", R"({"edges": [{"source": 1, "target": 2, "attributes": {"weight": 0.5}}]})"},
      {"g", R"({"1": {"2": 0.5}, "2": {}})"}};
  for (const auto& [name, text] : files) {
    EXPECT_THAT(as_json(name, text), HasSubstr(R"({"source": "1", "target": "2", "weight": 0.5})"))
        << text;
  }
}

TEST(Attributes, AColumnGetsTheOneTypeThatFitsAllOfIt) {
  EXPECT_THAT(
      as_json("g.csv",
              "from,to,n,x,zip,list,ok\na,b,1,1,10115,\"36,40\",TRUE\nb,c,NA,0.5,01067,44,false\n"),
      testing::AllOf(HasSubstr(R"("n": 1, "x": 1.0, "zip": "10115", "list": "36,40", "ok": true})"),
                     HasSubstr(R"("c", "x": 0.5, "zip": "01067", "list": "44", "ok": false})")));
}

TEST(Attributes, AListOfChannelsIsNoNumberWithThousands) {
  EXPECT_THAT(as_json("g.csv", "from,to,list\na,b,100 104\n"), HasSubstr(R"("list": "100 104")"));
}

TEST(Attributes, ColumnsForBothEndsBelongToTheNodesOnlyIfNoNodeHasTwoValues) {
  EXPECT_THAT(
      as_json("g.csv",
              "source,target,source_site,target_site,source_port,target_port\na,b,N,S,1,1\nc,a,S,N,"
              "1,2\n"),
      testing::AllOf(HasSubstr(R"({"id": "a", "site": "N"})"),
                     HasSubstr(R"("c", "target": "a", "source_port": 1, "target_port": 2})")));
}

TEST(Attributes, ListsObjectsAndDefaultsSurvive) {
  for (
      const char* text :
      {R"({"nodes": [{"id": 1, "allowed": [36, 40], "at": {"room": "x"}, "gone": null}], "links": []})",
       "graph [ node [ id 1 allowed 36 allowed 40 at [ room \"x\" ] ] ]"}) {
    EXPECT_THAT(as_json("g", text),
                HasSubstr(R"({"id": "1", "allowed": [36, 40], "at": {"room": "x"}})"));
  }
  EXPECT_THAT(as_json("g", "a b {'to': (1, None), 'on': True, 'say': \"it's\"}\n"),
              HasSubstr(R"("to": [1, null], "on": true, "say": "it's"})"));
  for (const char* text :
       {"<graphml><key id='k' for='node' attr.name='n' attr.type='int'><default>1</default></key>"
        "<node id='a'/><node id='b'><data key='k'>2</data></node></graphml>",
        "<gexf><attributes class='node'><attribute id='0' title='n' "
        "type='integer'><default>1</default></attribute></attributes>"
        "<node id='a'/><node id='b'><attvalue for='0' value='2'/></node></gexf>"}) {
    EXPECT_THAT(as_json("g", text),
                HasSubstr("{\"id\": \"a\", \"n\": 1},\n{\"id\": \"b\", \"n\": 2}"));
  }
}

TEST(Attributes, ReleasedKeysKeepTheirMeaning) {
  const Graph graph = parse(
      "g",
      R"({"nodes": [{"id": "a", "output": "old", "input_output": 0, "x": "left", "lon": 1, "lat": 2}], "links": []})");
  const Outputs outputs{Labels::kNodes, {5}};
  EXPECT_THAT(
      output_of(write_node_link, graph, &outputs),
      HasSubstr(R"({"id": "a", "x": 1, "y": 2, "input_input_output": "old", "input_output": 0, )"
                R"("input_x": "left", "lon": 1, "lat": 2, "output": 5})"));
}

TEST(Attributes, TheyFollowNamesThroughStorageAndRenumbering) {
  const std::string bytes = Attributes::to_bytes(described_pair().attributes.get());
  Graph changed = parse("g", "new b\nb a\n");
  EXPECT_EQ(changed.attributes, nullptr);
  changed.attributes = Attributes::from_bytes(bytes);
  EXPECT_THAT(output_of(write_node_link, changed),
              testing::AllOf(HasSubstr(kNode), HasSubstr(kEdge), HasSubstr(R"({"id": "new"})")));
  EXPECT_EQ(Attributes::from_bytes(Attributes::to_bytes(nullptr)), nullptr);
  for (std::size_t size = 1; size < bytes.size(); ++size) {
    EXPECT_THROW(Attributes::from_bytes(bytes.substr(0, size)), InputError) << size;
  }
  EXPECT_THAT([&] { Attributes::from_bytes('\2' + bytes.substr(1)); },
              testing::ThrowsMessage<InputError>(HasSubstr("later version")));
}

TEST(Attributes, AValueThatGroupsMultiplyIsDroppedAtTheLimit) {
  std::string group = "{";
  for (int node = 0; node < 100; ++node) group += " " + std::to_string(node);
  EXPECT_THAT(
      note_on("g", "graph {" + group + "} -- " + group + "} [a=" + std::string(8000, 'x') + "] }"),
      HasSubstr("dropped the attributes, which take more than 64 MiB"));
}

}  // namespace
}  // namespace reknit
