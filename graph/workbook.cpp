// An .xlsx workbook is a zip archive of XML parts: a list of sheets, their cells, and the texts
// that the cells share.

#include <algorithm>
#include <map>

#include "base/text/table.hpp"
#include "graph/archive.hpp"
#include "graph/xml.hpp"

namespace reknit {
namespace {

void parse_part(
    const ArchiveMember& part, const std::string& origin, std::string_view root,
    const XmlHandler& open, const XmlHandler& close = [](const XmlElement&) {}) {
  Reading reading(part.bytes);
  bool in_phonetics = false;  // <rPh> says how a text is pronounced, and is no part of it.
  const auto on_open = [&](const XmlElement& tag) {
    in_phonetics |= tag.name == "rPh";
    open(tag);
  };
  Source().read(fmt::format("{}[{}]", origin, part.name), [&] {
    parse_xml(reading, "a part of a workbook", root, on_open, [&](const XmlElement& tag) {
      if (!in_phonetics) close(tag);
      in_phonetics &= tag.name != "rPh";
    });
  });
}

/// Turns the cells of a sheet into CSV.
struct Sheet {
  static constexpr std::size_t kMostRows = 1 << 20;

  void open(const XmlElement& tag) {
    if (tag.name == "row") at = {parse_count(tag["r"]).value_or(at.first + 1), 0};
    if (tag.name != "c") return;
    type = tag["t"];
    at.second = tag["r"].empty() ? at.second + 1 : 0;
    // "AB7" is in column 28.
    for (const char letter : tag["r"].substr(0, 4)) {
      if (letter >= 'A' && letter <= 'Z') at.second = 26 * at.second + (letter - 'A' + 1);
    }
  }

  void close(const XmlElement& tag) {
    if (tag.name == "v" || tag.name == "t") value += tag.text;
    if (tag.name == "f") lacks_value = true;
    if (tag.name == "v" && type == "str") lacks_value = false;  // A text may be empty.
    if (tag.name != "c") return;
    const auto [row, column] = at;
    if (std::exchange(lacks_value, false) && value.empty()) {
      reject("the formula in {} was never calculated; open the workbook and save it",
             cell_name(column - 1, row));
    }
    if (value.empty()) return;
    if (at <= std::exchange(last, at) || row - 1 >= kMostRows || column - 1 >= Rows::kMaxCells)
      reject("a cell of row {} is out of place; save the workbook again", row);
    const std::string cell = cell_text();
    value.clear();
    width = std::max(width, column);
    if ((bytes += cell.size()) + width * row > limit)
      reject("the sheet grows past its limit of {} MiB", limit >> 20);
    rows.resize(row, {"", 1});
    auto& [text, cells] = rows.back();
    text += std::string(column - std::exchange(cells, column), ',') + cell;
  }

  std::string cell_text() const {
    if (type == "b") return value == "1" ? "TRUE" : "FALSE";
    // Quotes would make a name of an error.
    if (type == "e") return is_spreadsheet_error(value) ? value : "#VALUE!";
    if (type == "s") {
      const std::uint64_t index = parse_count(value).value_or(shared.size());
      if (index >= shared.size()) reject("a cell refers to a text that the workbook lacks");
      return quote_cell(shared[index]);
    }
    // A number is stored with more digits than it is shown with.
    const auto number = type.empty() || type == "n" ? parse_real(value) : std::nullopt;
    return number && !parse_count(value) ? fmt::format("{}", *number) : quote_cell(value);
  }

  std::size_t limit = 0;
  std::vector<std::string> shared;
  /// Each row so far, and how many cells it has.
  std::vector<std::pair<std::string, std::size_t>> rows;
  std::size_t width = 0, bytes = 0;
  /// The row and the column, from 1, of the open cell and of the last one with a value.
  std::pair<std::size_t, std::size_t> at, last;
  std::string type, value;
  bool lacks_value = false;
};

}  // namespace

Unpacked read_workbook(const std::vector<ArchiveMember>& parts, const std::string& origin,
                       const LoadOptions& options, std::size_t limit) {
  const auto part = [&](const std::string& name) {
    const auto found = std::ranges::find(parts, name, &ArchiveMember::name);
    if (found != parts.end()) return *found;
    reject("{}: the workbook lacks its part {}; save it again", origin, excerpt(name));
  };
  std::map<std::string, std::string, std::less<>> paths;
  parse_part(part("xl/_rels/workbook.xml.rels"), origin, "Relationships",
             [&](const XmlElement& tag) {
               const std::string target(tag["Target"]);
               const std::string path = target.starts_with('/') ? target.substr(1) : "xl/" + target;
               if (tag["Type"].ends_with("/worksheet")) paths[std::string(tag["Id"])] = path;
               if (tag["Type"].ends_with("/sharedStrings")) paths[""] = path;
             });
  Sheet sheet{limit};
  std::string joined;
  const auto add_shared = [&](const XmlElement& tag) {
    if (tag.name == "t") joined += tag.text;
    if (tag.name == "si") sheet.shared.push_back(std::exchange(joined, ""));
  };
  if (paths.contains(""))
    parse_part(
        part(paths[""]), origin, "sst", [](auto&) {}, add_shared);

  std::vector<ArchiveMember> sheets;
  parse_part(part("xl/workbook.xml"), origin, "workbook", [&](const XmlElement& tag) {
    const auto path = tag.name == "sheet" ? paths.find(tag.required("id")) : paths.end();
    if (path == paths.end()) return;  // A chart is a sheet too, but has no cells.
    const std::string_view bytes = part(path->second).bytes;
    const bool has_values = bytes.find("v>") != bytes.npos || bytes.find("is>") != bytes.npos;
    const bool is_note = column_key(tag["name"]) == "readme" && tag["name"] != options.member;
    if (has_values && !is_note) sheets.push_back({printable(tag["name"]), bytes});
    paths.erase(path);
  });
  const ArchiveMember& chosen = choose_member(sheets, options, origin);
  parse_part(chosen, origin, "worksheet", std::bind_front(&Sheet::open, &sheet),
             std::bind_front(&Sheet::close, &sheet));
  std::string csv;
  for (const auto& [text, cells] : sheet.rows)
    csv += text + std::string(sheet.width - cells, ',') + '\n';
  return {std::move(csv), fmt::format("{}[{}]", origin, chosen.name), "", true};
}

}  // namespace reknit
