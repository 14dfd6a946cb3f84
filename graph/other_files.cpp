// Files that people give for a graph, and that are none or in a format that is not read.

#include "graph/formats.hpp"
#include "graph/xml.hpp"

namespace reknit {
namespace {

constexpr std::string_view kExport =
    "which is not read; export the graph as GraphML or an edge list";
constexpr std::string_view kNoGraph = "not a graph";
constexpr std::string_view kNoTable = "which is not read; save its table as CSV";
constexpr std::string_view kUnpack = "which is not read; unpack it first";
constexpr std::string_view kDownload = "not a graph; download the raw file again";

/// "# a" stands above a's neighbours, and one of those heads a later list.
bool is_lgl(std::string_view text) {
  if (!text.starts_with("# ")) return false;
  std::string listed = " ";
  while (!text.empty()) {
    std::string_view line = take_line(text);
    const std::string first(take_word(line));
    const std::string second(trim(take_word(line)));
    if (!trim(line).empty()) return false;
    if (first != "#") listed += first + ' ';
    if (first == "#" && !second.empty() && listed.find(' ' + second + ' ') != listed.npos)
      return true;
  }
  return false;
}

/// Numbered nodes with their labels, a lone "#", and then edges.
bool is_tgf(std::string_view text) {
  for (std::uint64_t number = 1; !text.empty(); ++number) {
    std::string_view line = trim(take_line(text));
    if (line == "#") return number > 2;
    if (parse_count(take_word(line)) != number) return false;
  }
  return false;
}

/// The length of the preamble, and then the preamble.
bool is_binary_dimacs(std::string_view text) {
  return parse_count(take_line(text)) && (text.starts_with('c') || text.starts_with("p ")) &&
         text.find("p edge ") != text.npos;
}

/// "404: Not Found"
bool is_server_error(std::string_view text) {
  const std::uint64_t status = parse_count(text.substr(0, 3)).value_or(0);
  return status >= 400 && status < 600 && trim(text).find('\n') == text.npos && text.size() > 8 &&
         (text.substr(3, 2) == ": " || text.substr(3, 4) == " Not") && !is_digit(text[5]);
}

bool is_web_page(std::string_view text) {
  return lowercase(xml_root(text)) == "html" ||
         lowercase(trim(text).substr(0, 14)) == "<!doctype html";
}

struct OtherFile {
  std::string_view what;
  std::string_view remedy;
  std::string_view start;
  std::string_view extensions;
  bool (*is_marked)(std::string_view) = nullptr;
};

constexpr OtherFile kOtherFiles[] = {
    {"a Git LFS pointer", "not a graph; fetch the file with `git lfs pull`",
     "version https://git-lfs"},
    {"a git-annex pointer", "not a graph; fetch the file with `git annex get`", "/annex/objects/"},
    {"a web page", kDownload, "", "", is_web_page},
    {"a web server's error message", kDownload, "", "", is_server_error},
    {"a LEDA graph", kExport, "LEDA.GRAPH", "gw leda"},
    {"an LGL graph", kExport, "", "lgl", is_lgl},
    {"a TGF graph", kExport, "", "tgf", is_tgf},
    {"a GDF graph", kExport, "nodedef>", "gdf"},
    {"an XGMML graph", kExport, "", "xgmml",
     [](std::string_view text) { return xml_root(text) == "graph"; }},
    {"a binary DIMACS graph", kExport, "", "", is_binary_dimacs},
    {"a digraph6 graph", kExport, ">>digraph6<<", "d6"},
    {"a Tulip graph", kExport, "(tlp ", "tlp"},
    {"an old Excel workbook or another Office file", kNoTable, "\xd0\xcf\x11\xe0"},
    {"a Parquet file", kNoTable, "PAR1\x15"},
    {"a NumPy array", kNoTable, "\x93NUMPY"},
    {"a MATLAB file", kNoTable, "MATLAB 5.0 MAT"},
    {"an HDF5 file", kNoTable, "\x89HDF"},
    {"an SQLite database", kNoTable, "SQLite format 3"},
    {"a Python pickle", kExport, "\x80\x04\x95", "pkl pickle gpickle"},
    {"a 7-Zip archive", kUnpack, "7z\xbc\xaf"},
    {"a RAR archive", kUnpack, "Rar!\x1a"},
    {"a PDF document", kNoGraph, "%PDF-"},
    {"a PNG picture", kNoGraph, "\x89PNG"},
    {"a JPEG picture", kNoGraph, "\xff\xd8\xff"},
    {"an SVG picture", kNoGraph, "", "",
     [](std::string_view text) { return xml_root(text) == "svg"; }},
};

}  // namespace

std::string describe_other_file(std::string_view bytes, std::string_view extension) {
  constexpr std::size_t kJudgedBytes = 1 << 16;
  std::string_view head = bytes.substr(0, kJudgedBytes);
  if (head.starts_with("\ufeff")) head.remove_prefix(3);
  for (const auto& [what, remedy, start, extensions, is_marked] : kOtherFiles) {
    if ((!start.empty() && head.starts_with(start)) || is_one_of(extension, extensions) ||
        (is_marked != nullptr && is_marked(head))) {
      return fmt::format("this is {}, {}", what, remedy);
    }
  }
  return "";
}

}  // namespace reknit
