#pragma once

#include "base/text/table.hpp"
#include "graph/trace/trace.hpp"

namespace reknit {

/// Which column of a trace holds what.
struct TraceLayout {
  /// None in an update sequence, where each row is a time step.
  Column time;
  /// They are equal if one cell holds both, as in "a<->b".
  std::size_t source = 0;
  std::size_t target = 0;
  /// At most one of these four says when a link goes down. A contact list has none.
  Column state, end, duration, quality;
  /// The day, where the time and the end are times of day.
  Column date;
  /// The radio channel or the interface. A link is up while it is so on any.
  Column channel;
  /// Only if the options ask for weights. It may be the quality too.
  Column weight;
  /// The state is a column of ones without a name. Unless a link goes down, it is a weight.
  bool state_may_be_weight = false;
  /// The ONE simulator's: the second column is CONN, or else the row is about a message.
  bool has_actions = false;
  /// How many nodes an update sequence declares, and the number of the first.
  std::optional<std::uint64_t> nodes;
  NodeId first_node = 0;
};

/// True for a word such as "up", "add" or "1", and false for one such as "down".
std::optional<bool> parse_link_state(std::string_view word);

/// Whether the ONE simulator has this action for its messages.
bool is_message_action(std::string_view word);

/// What stands on either side of the arrow in a cell such as "a <-> b".
std::optional<std::pair<std::string_view, std::string_view>> split_at_arrow(std::string_view cell);

/// The table of a trace that starts with `text`.
TableKind trace_table_kind(std::string_view text);

/// It notes what it had to guess, and what is in doubt throws an InputError.
TraceLayout find_trace_layout(Source& source, Table& table, const TraceOptions& options);

}  // namespace reknit
