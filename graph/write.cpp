#include "graph/write.hpp"

#include "base/atomic_file.hpp"
#include "base/text/reject.hpp"
#include "base/text/words.hpp"

namespace reknit {
namespace {

using Writer = void (*)(std::ostream&, const Graph&, const Outputs*);

Writer writer_for(const std::filesystem::path& path) {
  const std::string extension = lowercase(path.extension().string());
  if (extension.empty() || extension == ".json") return write_node_link;
  if (extension == ".csv") return write_csv;
  if (extension == ".graphml") return write_graphml;
  if (extension == ".dot" || extension == ".gv") return write_dot;
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored)) return write_node_link;
  reject("cannot write {}: no format for {}; use .json, .csv, .graphml or .dot", path.string(),
         extension);
}

}  // namespace

void check_output_path(const std::filesystem::path& path) {
  writer_for(path);
  require_writable(path);
}

void write_graph(const std::filesystem::path& path, const Graph& graph, const Outputs* outputs) {
  const Writer write = writer_for(path);
  write_atomically(path, [&](std::ostream& out) { write(out, graph, outputs); });
}

}  // namespace reknit
