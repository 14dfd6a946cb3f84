#include "graph/formats.hpp"

#include <fmt/ranges.h>

#include "graph/readers.hpp"
#include "graph/xml.hpp"

namespace reknit {
namespace {

// Each of these tells whether the text starts as only one format does, and may use up the trial.

bool is_marked_xml(Reading& trial) {
  return trial.rest.starts_with("<?xml") || trial.rest.starts_with("<graphml") ||
         trial.rest.starts_with("<!");
}

bool is_marked_pajek(Reading& trial) {
  std::string_view line = trial.next_content_line("%#");
  return is_one_of(lowercase(take_word(line)), "*vertices *network");
}

bool is_marked_json(Reading& trial) {
  if (trial.take(1).find_first_of("{[") != 0) return false;
  return trial.rest.empty() || trim(trial.rest).substr(0, 1).find_first_of("\"{}[]") == 0;
}

bool is_marked_matrix_market(Reading& trial) {
  return !trial.take(trial.rest.find_first_not_of("% ")).empty() &&
         lowercase(trial.take(12)) == "matrixmarket";
}

bool is_marked_dimacs(Reading& trial) {
  std::string_view line = trial.next_content_line("c%#");
  return take_word(line) == "p" && !parse_count(take_word(line)) && parse_count(take_word(line)) &&
         parse_count(take_word(line));
}

bool is_marked_gml(Reading& trial) {
  constexpr int kMostKeysBeforeGraph = 8;
  for (int i = 0; i < kMostKeysBeforeGraph; ++i) {
    std::string_view line = trial.next_content_line("#");
    if (line.starts_with("graph"))
      return trim(line == "graph" ? trial.rest : line.substr(5)).starts_with('[');
    if (take_word(line).find_first_of(",;{") != line.npos) return false;
  }
  return false;
}

struct Format {
  std::string_view name;
  Reader read;
  /// --format takes these too.
  std::string_view extensions;
  bool (*is_marked)(Reading&) = nullptr;
};

constexpr Format kFormats[] = {
    {"edges", [](Reading& reading) { readers::table(reading, false); }, "edgelist snap konect"},
    {"csv", [](Reading& reading) { readers::table(reading, true); }, ""},
    {"tsv", [](Reading& reading) { readers::table(reading, true); }, "tab"},
    {"matrix", readers::matrix, ""},
    {"adjlist", readers::adjacency_list, ""},
    {"sif", readers::sif, ""},
    {"dimacs", readers::dimacs, "col clq pace", is_marked_dimacs},
    {"mtx", readers::matrix_market, "mm matrix-market", is_marked_matrix_market},
    {"metis", readers::metis, "graph chaco"},
    {"pajek", readers::pajek, "paj", is_marked_pajek},
    {"graph6", readers::graph6, "g6 s6 sparse6", readers::is_marked_graph6},
    {"gexf", readers::gexf, "", [](Reading& trial) { return xml_root(trial.text) == "gexf"; }},
    {"graphml", readers::graphml, "xml", is_marked_xml},
    {"dot", readers::dot, "gv", readers::is_marked_dot},
    {"gml", readers::gml, "", is_marked_gml},
    {"json", readers::json, "node-link netjson cyjs", is_marked_json},
};

Reader reader_named(std::string_view name) {
  for (const Format& format : kFormats) {
    if (name == format.name || is_one_of(name, format.extensions)) return format.read;
  }
  return nullptr;
}

/// METIS has no mark, but little else has just the lines and the words that its first line counts.
bool is_shaped_like_metis(Reading trial) try {
  readers::metis(trial);
  return trial.builder.has_edges() && trial.builder.self_loops() == 0 &&
         trial.builder.names().size() <= trial.text.size();
} catch (const InputError&) {
  return false;
}

}  // namespace

std::vector<std::string> graph_formats() {
  std::vector<std::string> names;
  for (const Format& format : kFormats) names.emplace_back(format.name);
  return names;
}

std::string extension_of(std::string_view file_name) {
  std::string name = lowercase(file_name.substr(file_name.rfind('/') + 1));
  for (std::size_t dot = 0; (dot = name.rfind('.')) != name.npos; name.resize(dot)) {
    if (!is_one_of(name.substr(dot + 1), "gz bz2 xz zst")) return name.substr(dot + 1);
  }
  return "";
}

Reader marked_reader(std::string_view text) {
  for (const Format& format : kFormats) {
    Reading trial(trim(text), {.limits = {.line_bytes = SIZE_MAX}});
    if (format.is_marked != nullptr && format.is_marked(trial)) return format.read;
  }
  return nullptr;
}

Reader choose_reader(Reading& reading, std::string_view extension) {
  const LoadOptions& options = reading.options;
  if (!options.format.empty()) {
    if (const Reader named = reader_named(lowercase(options.format))) return named;
    reject("unknown --format {}; the formats are {}", excerpt(options.format),
           fmt::join(graph_formats(), " "));
  }
  if (const Reader marked = marked_reader(reading.text)) return marked;
  if (const Reader by_extension = reader_named(extension)) return by_extension;
  const bool is_table = !options.delimiter.empty() || !options.columns.empty() || options.header;
  if (!is_table && is_shaped_like_metis(Reading(reading.text, options))) {
    reading.note("read as METIS (--format edges reads it as an edge list)");
    return readers::metis;
  }
  return reader_named("edges");
}

}  // namespace reknit
