#include "base/text/peer_table.hpp"

#include "base/text/table.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"

namespace reknit {
namespace {

std::optional<ColumnPair> find_peer_columns(const ColumnNames& names) {
  const auto peer = find_column(names, "peer neighbor neighbour node name id");
  const auto address = find_column(names, "address addr hostport endpoint host hostname ip");
  return peer && address ? std::optional(ColumnPair{*peer, *address}) : std::nullopt;
}

std::vector<PeerEntry> read_peer_table(Source& source, const std::vector<std::string>& further) {
  Table table(source, {.find_columns = find_peer_columns});
  table.start(/*has_header=*/false);
  // Without a header, a row that looks like a title may be a peer that lacks its address.
  if (table.header().empty() && !source.notes.empty())
    reject("a row above this one has no address");
  const ColumnPair columns = table.named_columns().value_or(ColumnPair{});
  const Column port = table.column("port");
  std::map<std::string, std::pair<std::size_t, NumberColumn>> figures;
  for (const std::string& name : further) {
    if (const Column at = table.column(column_key(name))) figures[name] = {*at, table.numbers(*at)};
  }
  std::vector<PeerEntry> entries;
  for (TableRows rows(table); rows.next();) {
    rows.check_width(std::max<std::size_t>(table.header().size(), 2),
                     "table, a name and its HOST:PORT");
    std::string entry(rows.name(columns.first));
    if (entry.ends_with(':')) reject("expected NAME=HOST:PORT, such as b=10.0.0.2:7400");
    if (!rows.cell(columns.second).empty()) entry += fmt::format("={}", rows.cell(columns.second));
    if (port) entry += fmt::format(":{}", rows.cell(*port));
    entries.push_back({entry, source.line});
    for (auto& [name, column] : figures)
      entries.back().cells[name] = column.second.read(rows.cell(column.first));
  }
  return entries;
}

}  // namespace

std::vector<PeerEntry> parse_peer_table(std::string_view text, const std::string& origin,
                                        const std::vector<std::string>& further) {
  constexpr std::string_view kSeparators = " \t,;|\"";
  std::vector<PeerEntry> entries;
  std::string uncommented;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view line = take_line(text);
    line = line.substr(0, std::min(line.find(" #"), line.find("\t#")));
    if (trim(line).starts_with('#') || line.starts_with("```")) line = "";
    uncommented += fmt::format("{}\n", line);
    line = trim(line);
    // A name may hold blanks and commas, so an entry ends only after its port.
    for (std::size_t at = 0, end = 0;
         (at = line.find_first_not_of(kSeparators, end)) != line.npos;) {
      end = line.find_first_of(kSeparators, line.find(':', line.find('=', at)));
      entries.push_back({std::string(line.substr(at, end - at)), number});
    }
  }
  const auto is_entry = [](const PeerEntry& entry) {
    return std::max(entry.text.find('='), entry.text.find(':')) != std::string::npos;
  };
  // Under a header, a name may hold a `=`.
  const bool has_header = uncommented.starts_with("name,address,");
  if (has_header || (!entries.empty() && std::ranges::none_of(entries, is_entry))) {
    Source source{uncommented};
    return source.read(origin, [&] { return read_peer_table(source, further); });
  }
  for (const auto& [entry, line, cells] : entries) {
    // The name in "b=host c=host:1" is rather a peer without a port, and then another name.
    const std::string_view name = std::string_view(entry).substr(0, entry.rfind('='));
    const std::size_t end = trim(name).find_first_of(" \t,;", name.find('='));
    if (end == name.npos || name.find_first_not_of("0123456789", name.find('=') + 1) >= end)
      continue;
    reject(
        "{}:{}: {} could be one peer or several; give each as NAME=HOST:PORT, or write a table "
        "with the name in quotes",
        origin, line, excerpt(entry));
  }
  return entries;
}

}  // namespace reknit
