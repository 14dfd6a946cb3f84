#include "graph/solution.hpp"

#include <unistd.h>

#include <fstream>

#include "graph/builder.hpp"
#include "graph/write.hpp"
#include "read_as.hpp"

namespace reknit {
namespace {

class Solution : public testing::Test {
 protected:
  Solution() { std::filesystem::create_directory(folder_); }
  ~Solution() override { std::filesystem::remove_all(folder_); }

  /// "a=1 b=0", or "a-b=2", or the message that refuses the file.
  std::string read(const std::string& name, Labels on) const try {
    std::string all;
    for (const GivenOutput& given : read_solution(folder_ / name, on)) {
      all += (all.empty() ? "" : " ") + given.node + (given.neighbor.empty() ? "" : "-") +
             given.neighbor + "=" + std::to_string(given.output);
    }
    return all;
  } catch (const InputError& error) {
    return error.what();
  }

  std::string table(const std::string& text, Labels on = Labels::kNodes) const {
    std::ofstream(folder_ / "s") << text;
    return read("s", on);
  }

  const std::filesystem::path folder_ = testing::TempDir() + "start-" + std::to_string(::getpid());
};

TEST_F(Solution, ResultsComeBackAndOnlyForTheirOwnKindOfProblem) {
  const Graph graph = make_graph(4, {{0, 1}, {1, 2}});
  const Outputs nodes{Labels::kNodes, {1, 2, kUndecided, 3}};
  const Outputs edges{Labels::kEdges, {5, 5, kUndecided, kUndecided}};
  for (const char* name : {"r.json", "r.csv"}) {
    write_graph(folder_ / name, graph, &nodes);
    EXPECT_EQ(read(name, Labels::kNodes), "0=1 1=2 2=0 3=3");
    EXPECT_THAT(read(name, Labels::kEdges), HasSubstr("outputs of nodes, but"));
    write_graph(folder_ / name, graph, &edges);
    EXPECT_EQ(read(name, Labels::kEdges), "0-1=5 1-2=0");
    EXPECT_THAT(read(name, Labels::kNodes), HasSubstr("outputs of edges, but"));
  }
}

TEST_F(Solution, GraphmlAndDotLeaveOutWhatIsUndecided) {
  const Outputs outputs{Labels::kNodes, {1, kUndecided, 3}};
  for (const char* name : {"r.graphml", "r.dot"}) {
    write_graph(folder_ / name, make_graph(3, {{0, 1}}), &outputs);
    EXPECT_EQ(read(name, Labels::kNodes), "0=1 2=3");
  }
}

TEST_F(Solution, ATableIsReadHoweverItIsSaved) {
  for (const char* text :
       {"a,1\nb,\n", "a 1\nb\n", "\uFEFFNode;Colour\r\na;1\r\nb;\r\n",
        "Plan,,\n,output,node\n0,1.0,a\n1,,b\n", "cell\toutput\na\t1\nb\tnull\n"}) {
    EXPECT_EQ(table(text), "a=1 b=0") << text;
  }
  for (const char* text : {"a b 2\n", "from,to,slot\na,b,2\n", "output,x,y\n2,a,b\n"}) {
    EXPECT_EQ(table(text, Labels::kEdges), "a-b=2") << text;
  }
}

TEST_F(Solution, MistakesAreRefusedWithTheirLine) {
  for (const std::string output : {"red", "1.5", "-1", "0", "4294967296"}) {
    EXPECT_THAT(table("a,1\nb," + output), HasSubstr("s:2: the output \"" + output + "\" is not"));
  }
  EXPECT_THAT(table("a,red\nb,1\n"), HasSubstr("s:1: the output"));
  EXPECT_THAT(table("a,1\na,1\n"), HasSubstr("s:2: \"a\" already has an output on line 1"));
  EXPECT_THAT(table("a,b,1\nb,a,2\n", Labels::kEdges), HasSubstr("s:2: \"b\" to \"a\" already"));
  EXPECT_THAT(table("source,target,source_output,target_output\na,b,1,2\na,c,2,1\n"),
              HasSubstr("s:3: \"a\" already"));
  EXPECT_THAT(table("a,1\nb,1,2\n"), HasSubstr("s:2: more than the 2 cells"));
  EXPECT_THAT(table(R"({"nodes": [{"id": "a"}], "edges": []})"), HasSubstr("holds no outputs"));
}

}  // namespace
}  // namespace reknit
