#include "tools/cli/options.hpp"

namespace reknit {

void add_graph_reading_options(Flags& flags, LoadOptions& options) {
  std::string formats;
  for (const std::string& name : graph_formats()) formats += (formats.empty() ? "" : ", ") + name;
  flags.text("--format", "NAME", options.format, "One of " + formats + "; default: detected");
  flags.text("--encoding", "NAME", options.encoding,
             "The graph file's encoding, such as ISO-8859-2; default: detected");
  flags.text("--delimiter", "C", options.delimiter,
             "A table's: one character, or comma, semicolon, tab or space; default: detected");
  flags.choice<std::optional<bool>>("--header", options.header, {{"yes", true}, {"no", false}},
                                    "Whether a table starts with column names; default: detected");
  flags.text("--columns", "A,B", options.columns,
             "The table columns with an edge's ends, by name or number; default: detected");
  flags.choice("--link-ends", options.link_ends, {{"ids", "ids"}, {"positions", "positions"}},
               "What the numbers in JSON links refer to; default: detected");
  flags.text("--member", "NAME", options.member,
             "Of several graphs: the file in an archive, the sheet, or the line of graph6");
}

}  // namespace reknit
