#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// What the names in a table's header mean. Case, spaces and punctuation do not count.
namespace reknit {

struct EndColumns {
  enum class Evidence {
    /// "source" and "target": a header, whatever else the table holds.
    kCertain,
    /// "src_ip" and "dst_ip": a header, unless nodes have those names.
    kLikely,
    /// "node1" and "node2": as likely to be an edge, so the other rows decide.
    kPossible
  };

  std::size_t source = 0;
  std::size_t target = 0;
  Evidence evidence = Evidence::kCertain;
};

/// The two of `cells` that are named like the ends of an edge.
std::optional<EndColumns> find_end_columns(const std::vector<std::string>& cells);

/// Whether find_end_columns could be certain; much quicker.
bool is_certain_header(const std::vector<std::string>& cells);

/// Whether the name is one for a column of nodes, such as "Person".
bool names_nodes(std::string_view cell);

/// Whether the name is one for a column that describes an edge, such as "Weight".
bool names_edge_attribute(std::string_view cell);

/// `cell` in lower case, without ASCII punctuation and spaces.
std::string column_key(std::string_view cell);

}  // namespace reknit
