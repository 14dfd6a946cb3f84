#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "graph/load.hpp"
#include "graph/trace/link_log.hpp"
#include "graph/trace/times.hpp"

namespace reknit {

struct TraceOptions {
  /// The columns in their order, such as "source,target,-,time"; detected if empty.
  std::string columns;
  /// How long a row of a contact list lasts. By default, the step that its times move in. An
  /// interval lasts at least as long.
  std::optional<double> contact_time;
  /// A link is up while its quality is above this; by default, above 0.
  std::optional<double> threshold;
  /// By default, the one that fits every row.
  std::optional<DateOrder> date_order;

  /// If set, links have the weights that it reads from a column, if there is one. It throws
  /// InputError with the cause.
  std::function<float(std::string_view)> parse_weight = {};
  /// By default "weight".
  std::string weight_column = {};
  /// It is an error if the column is not there.
  bool needs_weights = false;
};

/// Links that come and go among fixed nodes. It has been read and checked to its end, but its rows
/// are not in memory; TraceSteps goes through them.
struct Trace {
  /// The lower node first.
  using Link = std::pair<NodeId, NodeId>;

  /// What messages call it.
  std::string origin;
  NodeId nodes = 0;
  /// The links that are up before the first row.
  std::vector<Link> first_links;
  LinkLog rows = LinkLog();
  /// Rows that are about no link, such as a node's contact with itself.
  std::uint64_t other_rows = 0;
  /// For a contact list, how long each row lasts. Otherwise rows say up or down.
  std::optional<double> contact_time;
  /// Each row that says up has its own that says down.
  bool has_intervals = false;
  bool has_weights = false;
  double first_time = 0;
  double last_time = 0;
  /// After any row.
  std::uint32_t max_degree = 0;
};

/// Reads a file, or standard input for "-", once from start to end. If `graph` holds one, the trace
/// starts from its edges and may name only its nodes. If not, it gets the trace's nodes. Of
/// `reading`, the encoding, member, limits and on_note count. Throws an InputError that gives the
/// file, the line and the cause.
Trace load_trace(const std::string& path, std::optional<Graph>& graph,
                 const TraceOptions& options = {}, const LoadOptions& reading = {});

}  // namespace reknit
