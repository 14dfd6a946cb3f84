#include "graph/trace/trace.hpp"

#include <algorithm>
#include <cmath>
#include <list>

#include "graph/reading.hpp"
#include "graph/trace/text_blocks.hpp"
#include "graph/trace/trace_layout.hpp"
#include "graph/trace/trace_steps.hpp"

namespace reknit {
namespace {

static_assert(GraphLimits{}.nodes < 1 << LinkRow::kNodeBits);

/// The step that the times move in: the largest that divides all gaps, or if times have fractions,
/// the smallest gap.
double time_step_of(const LinkLog& log) {
  double step = 0;
  double smallest = 0;
  bool whole = true;
  for (LinkLog::Cursor rows(log); rows.peek() != nullptr;) {
    const double time = rows.peek()->time;
    rows.pop();
    double gap = rows.peek() == nullptr ? 0 : rows.peek()->time - time;
    if (gap > 0 && (smallest == 0 || gap < smallest)) smallest = gap;
    whole = whole && gap == std::floor(gap);
    while (whole && gap > 0) step = std::exchange(gap, std::fmod(step, gap));
  }
  return smallest == 0 ? 1 : whole ? step : smallest;
}

/// Turns the rows of a table into a trace, under one order of day and month. Its errors give just
/// the cause.
class TraceReader {
 public:
  TraceReader(Reading& reading, const Graph* graph, const TraceOptions& options, const Table& table,
              const TraceLayout& layout, DateOrder order)
      : reading_(reading), graph_(graph), options_(options), layout_(layout), order_(order) {
    if (layout_.weight) weights_ = table.numbers(*layout_.weight);
  }

  void take(const TableRows& rows) {
    // The weights of an update sequence's nodes come before its updates.
    if (layout_.nodes && rows.cells().size() == 1 && times_ == 0) return;
    std::optional<LinkRow> link = link_in(rows);
    trace_.other_rows += !link;
    const double day = layout_.date ? time_in(rows, *layout_.date) : 0;
    const double start = layout_.time ? day + time_in(rows, *layout_.time) : trace_.last_time + 1;
    if (link && link->up != 0 && layout_.weight) link->weight = weight_in(rows);
    log(start, link);
    // An interval without an end is still open.
    const auto last = layout_.end ? layout_.end : layout_.duration;
    if (!last || rows.cell(*last).empty() || means_missing(rows.cell(*last))) return;
    double end = time_in(rows, *last) + (layout_.end ? day : start);
    if (end < start) reject("the interval ends before it starts; see --trace-columns");
    end = std::max(end, start + options_.contact_time.value_or(0));
    instants_ += end == start;
    if (link) link->up = 0;
    log(end, link);
  }

  /// After the last row. `other` has read the rows in the other order, or is this one.
  Trace finish(const TraceReader& other) {
    reading_.line = 0;
    if (sum_ != other.sum_)
      reject("its dates could have the day or the month first; pass --date-order dmy or mdy");
    if (times_ == 0) reject("it holds no rows");
    if (backwards_line_ != 0 && !has_intervals())
      reading_.note("time runs backwards on line {}, so the rows were sorted", backwards_line_);
    reading_.note_count(
        "{0} intervals end as they start, so no node sees them (--contact-time lengthens them)",
        instants_);
    weights_.note_doubt(reading_);
    if (layout_.quality && !options_.threshold)
      reading_.note("a link is up while its quality is above 0 (see --threshold)");
    // The years 2000 to 2049, as a spreadsheet counts them.
    if (trace_.first_time > 36526 && trace_.last_time < 54789 && std::fmod(sum_, 1) != 0)
      reading_.note("if its times are a spreadsheet's dates, they and all durations count days");
    trace_.has_intervals = has_intervals();
    trace_.has_weights = layout_.weight.has_value();
    trace_.rows.seal();
    if (!lists_contacts() && options_.contact_time && !has_intervals())
      reject("its rows say when links go down, so leave out --contact-time");
    if (lists_contacts()) trace_.contact_time = options_.contact_time;
    if (lists_contacts() && !trace_.contact_time) {
      trace_.contact_time = time_step_of(trace_.rows);
      reading_.note("each contact lasts {:.6g} (--contact-time sets that)", *trace_.contact_time);
    }
    return std::move(trace_);
  }

 private:
  bool has_intervals() const { return layout_.end || layout_.duration; }
  bool lists_contacts() const {
    if (layout_.quality) return options_.contact_time.has_value();
    return !has_intervals() && (!layout_.state || (layout_.state_may_be_weight && !has_downs_));
  }

  static std::string_view filled(std::string_view cell, std::size_t column, std::string_view what) {
    if (cell.empty()) reject("column {} should have {}, and is empty", column + 1, what);
    return cell;
  }

  /// All of the row but its time; nothing if it is about no link.
  std::optional<LinkRow> link_in(const TableRows& rows) {
    if (layout_.has_actions && rows.cell(1) != "CONN") {
      if (is_message_action(rows.cell(1))) return std::nullopt;
      reject("expected CONN, found {}", excerpt(rows.cell(1)));
    }
    std::pair names(rows.name(layout_.source), rows.name(layout_.target));
    if (layout_.source == layout_.target)
      names = split_at_arrow(names.first).value_or(decltype(names)());
    const NodeId one = node_named(filled(names.first, layout_.source, "a node"));
    const NodeId other = node_named(filled(names.second, layout_.target, "a node"));
    const bool up = is_up(rows);
    has_downs_ |= !up;
    if (one == other || (!up && layout_.quality && lists_contacts())) return std::nullopt;

    const std::string_view name = layout_.channel ? rows.cell(*layout_.channel) : "";
    std::uint64_t channel = has_intervals();
    if (layout_.quality ? !lists_contacts() : !name.empty()) {
      // The two directions of a link are measured apart.
      channel = 1 + 2 * channels_.intern(name) + (layout_.quality && one > other);
      if (channel >> LinkRow::kChannelBits != 0) reject("more than 255 channels or interfaces");
    }
    return LinkRow{0, std::min(one, other), std::max(one, other), up, channel};
  }

  float weight_in(const TableRows& rows) try {
    return options_.parse_weight(weights_.read(rows.cell(*layout_.weight)));
  } catch (const InputError& error) {
    reject("the weight: {}", error.what());
  }

  bool is_up(const TableRows& rows) const {
    if (layout_.quality) {
      const std::string_view text = rows.cell(*layout_.quality);
      if (const auto quality = parse_real(text)) return *quality > options_.threshold.value_or(0);
      reject("the quality {} is no number", excerpt(text));
    }
    if (!layout_.state) return true;
    const std::string_view text = filled(rows.cell(*layout_.state), *layout_.state, "up or down");
    if (const auto up = parse_link_state(text)) return *up;
    reject(
        "expected up or down, or 1 or 0, and found {}; if that column is no state, give "
        "--trace-columns",
        excerpt(text));
  }

  double time_in(const TableRows& rows, std::size_t column) const {
    const std::string_view text = filled(rows.cell(column), column, "a time");
    if (const auto time = parse_time(text, order_)) return *time;
    reject("{} is no time; write a number, or a time like 08:30 or 2024-03-01T08:30",
           excerpt(text));
  }

  void log(double time, std::optional<LinkRow> link) {
    if (times_++ == 0) trace_.first_time = trace_.last_time = time;
    if (time < trace_.last_time && backwards_line_ == 0) backwards_line_ = reading_.line;
    trace_.first_time = std::min(trace_.first_time, time);
    trace_.last_time = std::max(trace_.last_time, time);
    sum_ += time;
    if (!link) return;
    link->time = time;
    trace_.rows.add(*link);
  }

  NodeId node_named(std::string_view name) {
    if (graph_ != nullptr) {
      if (const auto node = graph_->names.find(name)) return *node;
      reject("the graph has no node {}; add it there, or leave out --graph", excerpt(name));
    }
    if (layout_.nodes && Reading::count(name, "a node number") > *layout_.nodes) {
      reject("node {} is out of range: the header declares {} nodes", excerpt(name),
             *layout_.nodes);
    }
    return reading_.builder.add_node(name);
  }

  Reading& reading_;
  const Graph* graph_;
  const TraceOptions& options_;
  const TraceLayout& layout_;
  const DateOrder order_;
  Trace trace_;
  NodeNames channels_;
  NumberColumn weights_;
  /// Of all times, to tell whether the two orders differ.
  double sum_ = 0;
  std::uint64_t times_ = 0, instants_ = 0;
  std::size_t backwards_line_ = 0;
  bool has_downs_ = false;
};

}  // namespace

Trace load_trace(const std::string& path, std::optional<Graph>& graph, const TraceOptions& options,
                 const LoadOptions& reading_options) {
  TextBlocks blocks(path, reading_options);
  blocks.next();
  const std::string top = blocks.text;
  Reading reading(top, reading_options);
  const std::string& origin = blocks.origin;
  Table table = reading.read(origin, [&] { return Table(reading, trace_table_kind(top)); });
  const TraceLayout layout = reading.read(origin, [&] {
    const TraceLayout found = find_trace_layout(reading, table, options);
    if (found.nodes && !graph) reading.builder.number_nodes(*found.nodes, found.first_node);
    if (options.threshold && !found.quality)
      reject("no column is named as a quality, so leave out --threshold or give --trace-columns");
    if (options.needs_weights && !found.weight)
      reject("--weight: no column is named {}; see --trace-columns",
             excerpt(options.weight_column));
    if (options.parse_weight && !found.weight)
      reading.note("no column is named as the weight, so all its links weigh the same");
    return found;
  });

  // Dates such as 01/02/2024 are read in both orders, until a row rules one out.
  std::list<TraceReader> readers;
  const Column dates = layout.date ? layout.date : layout.time;
  const std::string_view first = dates ? table.sample()[0].cell(*dates) : "";
  for (const DateOrder order : {DateOrder::kDayFirst, DateOrder::kMonthFirst}) {
    const bool may_fit =
        readers.empty() || (first.find_first_of("/-", 1) <= 2 && !is_number(first));
    if (options.date_order ? order == options.date_order : may_fit)
      readers.emplace_back(reading, graph ? &*graph : nullptr, options, table, layout, order);
  }
  const auto read_block = [&] {
    for (TableRows rows(table, blocks.text, blocks.lines_before); rows.next();) {
      for (auto reader = readers.begin(); reader != readers.end();) try {
          reader->take(rows);
          ++reader;
        } catch (const InputError&) {
          if (readers.size() == 1) throw;
          reader = readers.erase(reader);
        }
    }
  };
  for (; !blocks.text.empty(); blocks.next()) reading.read(origin, read_block);
  Trace trace = reading.read(origin, [&] { return readers.front().finish(readers.back()); });
  trace.origin = origin;
  note_similar_names(reading.builder.names(), reading);
  if (!graph) graph = reading.builder.build();
  for (NodeId node = 0; node < graph->node_count(); ++node) {
    for (const NodeId neighbor : graph->neighbors(node)) {
      if (node < neighbor) trace.first_links.emplace_back(node, neighbor);
    }
  }
  trace.nodes = graph->node_count();
  TraceSteps survey(trace);
  while (survey.next()) continue;
  trace.max_degree = std::max(graph->max_degree(), survey.max_degree());

  reading.tell_notes(origin, blocks.guessed_encoding);
  return trace;
}

}  // namespace reknit
