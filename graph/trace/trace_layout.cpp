#include "graph/trace/trace_layout.hpp"

#include <fmt/ranges.h>

#include <map>

#include "base/text/utf8.hpp"
#include "graph/trace/column_values.hpp"

namespace reknit {
namespace {

enum class TraceColumn {
  kTime,
  kStart,
  kEnd,
  kDuration,
  kState,
  /// A name such as "active", which is the state only if the column holds states.
  kUp,
  kQuality,
  kSignal,
  kChannel,
  kOther
};
using enum TraceColumn;

TraceColumn trace_column_named(std::string_view name) {
  const std::string key = column_key(name);
  // As in "start", "start_time" and "t_start".
  const auto is_marked = [&](std::string_view markers) {
    constexpr std::string_view kStems =
        "time timestamp date datetime t ts at s sec ms seen valid utc";
    for (std::size_t at = 1; at < key.size() && at < 16; ++at) {
      const std::string_view front = std::string_view(key).substr(0, at);
      const std::string_view back = std::string_view(key).substr(at);
      if (is_one_of(front, markers) && is_one_of(back, kStems)) return true;
      if (is_one_of(front, kStems) && is_one_of(back, markers)) return true;
    }
    return is_one_of(key, markers);
  };
  if (is_marked("start started begin onset first since from")) return kStart;
  if (is_marked("end ended stop finish terminus last until to")) return kEnd;
  if (key.find("duration") != key.npos || key == "dur") return kDuration;
  if (key.starts_with("time") ||
      is_one_of(key, "t ts date datetime when step round slot seconds epoch"))
    return kTime;
  if (is_one_of(key, "state status event action op operation change up updown")) return kState;
  if (is_one_of(
          key, "connected isconnected active alive online linked isup linkup linkstate linkstatus"))
    return kUp;
  if (is_one_of(key, "quality linkquality pdr prr lq lqi tq")) return kQuality;
  if (is_one_of(key, "rssi meanrssi rssidbm snr signal")) return kSignal;
  return is_one_of(key, "channel interface") ? kChannel : kOther;
}

bool is_bit(std::string_view cell) {
  return cell == "0" || cell == "1";
}

bool has_arrow(std::string_view cell) {
  return split_at_arrow(cell).has_value();
}

bool has_name(const ColumnNames& names, TraceColumn meaning) {
  return std::ranges::count(names, meaning, trace_column_named) > 0;
}

/// So many rows of a trace are judged.
constexpr std::size_t kSampledRows = 5000;
constexpr std::string_view kAskForColumns =
    "name the columns in a header, or as in --trace-columns time,source,target,state";

bool is_state(std::string_view cell) {
  return parse_link_state(cell).has_value();
}

bool is_state_word(std::string_view cell) {
  return is_state(cell) && !is_number(cell) && !is_one_of(lowercase(cell), "- yes no");
}

bool is_clock(std::string_view cell) {
  return cell.find(':') <= 2 && is_time(cell);
}

/// What the columns mean: by their names where those are known, and otherwise by their values.
class TraceColumnFinder {
 public:
  TraceColumnFinder(Source& source, Sample rows, const ColumnNames& names,
                    const TraceOptions& options)
      : source_(source), rows_(rows), names_(names), options_(options) {
    for (const SampleRow& row : names_.empty() ? rows_ : Sample())
      width_ = std::max(width_, row.cells.size());
    const auto is_arrow = [](std::string_view cell) {
      const auto sides = split_at_arrow(cell);
      return cell == "-" || (sides && sides->first.empty() && sides->second.empty());
    };
    for (std::size_t column = 0; column < width_; ++column) {
      const bool is_left_out = !names_.empty() && (names_[column].empty() || names_[column] == "-");
      if (!is_left_out && !values(column).all(is_arrow)) free_.push_back(column);
    }
    if (options.parse_weight) find_weights();
  }

  TraceLayout find() {
    if (names_.empty() && is_update_sequence()) return {.source = 1, .target = 2, .state = 0};
    const bool knows_ends = take_named_ends() || take_joined_ends();
    take_date();
    const bool has_end = std::ranges::any_of(free_, [&](auto at) { return meaning(at) == kEnd; });
    layout_.time = take_times(has_end ? kStart : kTime);
    if (!layout_.time) layout_.time = take_times(has_end ? kTime : kStart);
    take_state(knows_ends);
    if (!layout_.state) take_named_downs();
    const bool knows_time = layout_.time.has_value();
    if (!knows_time) knows_ends ? take_time_beside_ends() : take_time_by_values();
    if (!layout_.time) reject("no column is named as the time; {}", kAskForColumns);
    if (!values(layout_.time).mostly(is_clock)) layout_.date.reset();
    if (!knows_ends) take_first_two_as_ends();
    if (!knows_time && !knows_ends && !layout_.state) check_sense();
    if (lists_contacts() && !options_.contact_time && options_.columns.empty())
      check_other_columns();
    return layout_;
  }

 private:
  void find_weights() {
    const std::string& chosen = options_.weight_column;
    for (const std::string& name : {std::string("weight"), chosen}) {
      const auto named = std::ranges::find(names_, fold_case(name), fold_case);
      const bool counts = name == chosen || chosen.empty() || !options_.columns.empty();
      if (!name.empty() && counts && named != names_.end()) layout_.weight = named - names_.begin();
    }
    if (layout_.weight && meaning(*layout_.weight) == kOther) free_.take(*layout_.weight);
  }

  TraceColumn meaning(std::size_t column) const {
    return names_.empty() ? kOther : trace_column_named(names_[column]);
  }
  bool lists_contacts() const {
    return !layout_.state && !layout_.end && !layout_.duration && !layout_.quality;
  }

  ColumnValues values(Column column) const { return {rows_, *column}; }

  Column take_times(TraceColumn wanted) {
    return free_.take_if([&](std::size_t at) {
      return meaning(at) == wanted && (!options_.columns.empty() || values(at).any(is_time));
    });
  }

  /// Rows of 1 or 0 and two nodes. Without a first line that says so, a 0 after a 1 tells.
  bool is_update_sequence() const {
    const auto is_late = [](std::string_view cell) { return parse_count(cell).value_or(1) > 1; };
    return width_ == 3 && values(0).all(is_bit) && rows_[0].cell(0) == "1" &&
           !std::ranges::is_sorted(values(0).times()) &&
           !(values(2).all(is_late) && values(1).all(is_bit));
  }

  bool take_named_ends() {
    const std::optional<ColumnPair> ends = find_end_columns(names_);
    // "start" and "end" are nodes only if another column is the time.
    if (!ends || (meaning(ends->first) == kStart && !is_certain(ends) && !has_name(names_, kTime)))
      return false;
    free_.take(layout_.source = ends->first);
    free_.take(layout_.target = ends->second);
    return true;
  }

  /// In "1 a--b c", the dashes are part of a name.
  bool take_joined_ends() {
    const auto column = free_.take_if([&](std::size_t at) {
      const auto is_word = [&](std::size_t other) {
        return other != at && !values(other).mostly(is_time) && !values(other).mostly(is_state);
      };
      return values(at).all(has_arrow) && std::ranges::none_of(free_, is_word);
    });
    if (column) layout_.source = layout_.target = *column;
    return column.has_value();
  }

  void take_first_two_as_ends() {
    if (free_.size() < 2) reject("no two columns hold the nodes; {}", kAskForColumns);
    layout_.source = *free_.take_first();
    layout_.target = *free_.take_first();
    const auto is_no_name = [](std::string_view cell) { return is_time(cell) && !is_number(cell); };
    if (values(layout_.source).mostly(is_no_name) || values(layout_.target).mostly(is_no_name))
      reject("there are times where the nodes should be; {}", kAskForColumns);
    if (values(layout_.target).all(is_state_word))
      reject("there are states where the nodes should be; {}", kAskForColumns);
  }

  /// A column of days goes with one of times of day.
  void take_date() {
    const auto holds_clocks = [&](std::size_t column) {
      return meaning(column) != kDuration && meaning(column) != kEnd &&
             values(column).mostly(is_clock);
    };
    const auto holds_days = [&](std::size_t column) {
      return values(column).mostly([](std::string_view cell) {
        return cell.find(':') == cell.npos && !is_number(cell) && is_time(cell);
      });
    };
    if (std::ranges::none_of(free_, holds_clocks)) return;
    layout_.date = free_.take_if(holds_days);
    if (free_.take_if(holds_days))
      reject("several columns hold days; join each date and its time with a T");
  }

  void take_state(bool knows_ends) {
    layout_.state = free_.take_if([&](std::size_t column) {
      if (meaning(column) == kState) {
        return values(column).any(is_state) ||
               std::ranges::count(names_, kState, trace_column_named) == 1;
      }
      if (!options_.columns.empty() || (width_ < 4 && !knows_ends)) return false;
      if (column >= 3 && values(column).any([](auto cell) { return is_one_of(cell, "up down"); }))
        return true;
      const bool is_named = meaning(column) == kUp;
      return values(column).mostly(is_state) && (is_named || values(column).any(is_state_word));
    });
    // As in "t i j 1", or in KONECT's "i j -1 t".
    if (layout_.state || !names_.empty() || free_.size() != 4 ||
        !values(free_[3]).mostly(is_number))
      return;
    for (const std::size_t column : {free_[3], free_[2]}) {
      if (!layout_.state && values(column).all(is_state)) layout_.state = free_.take(column);
    }
    layout_.state_may_be_weight = layout_.state.has_value();
  }

  void take_named_downs() {
    if ((layout_.end = take_times(kEnd))) return;
    if ((layout_.duration = take_times(kDuration))) {
      const std::string key = column_key(names_[*layout_.duration]);
      const std::string unit = key == "dur" ? "" : key.substr(key.find("duration") + 8);
      if (unit.empty() || is_one_of(unit, "s sec secs seconds inseconds")) return;
      reject(
          "{} may not be in the unit of the times, which for dates is seconds; convert it, and "
          "call it duration",
          excerpt(names_[*layout_.duration]));
    }
    layout_.quality = take_times(kQuality);
    if (!layout_.quality && options_.threshold) layout_.quality = take_times(kSignal);
    if (layout_.quality)
      layout_.channel = free_.take_if([&](std::size_t at) { return meaning(at) == kChannel; });
  }

  void take_time_beside_ends() {
    const auto is_candidate = [&](std::size_t column) {
      return values(column).mostly(is_time) &&
             (names_.empty() || !names_edge_attribute(names_[column]));
    };
    if (free_.size() == 2 && lists_contacts() && values(free_[0]).spans_to(values(free_[1])))
      layout_.end = free_.take(free_[1]);
    if (free_.size() == 1) layout_.time = free_.take_if(is_candidate);
  }

  /// The time comes before or after the two nodes, and may have an end behind it.
  void take_time_by_values() {
    if (free_.size() < 3) return;
    std::vector<ColumnValues> next;
    for (const std::size_t at : free_) next.push_back(values(at));
    const bool may_be_first = next[0].mostly(is_time);
    const bool may_be_last = next[2].mostly(is_time);
    const bool is_last =
        may_be_last && (!may_be_first || next[2].likeness_to_time(next[1], next[0]) >
                                             next[0].likeness_to_time(next[1], next[2]));
    std::size_t time = is_last ? 2 : 0;
    if (layout_.state_may_be_weight && layout_.state < next[2].at) time = 2;
    const std::string_view text = source_.text;
    const bool is_konect =
        text.starts_with("% sym") || text.starts_with("% asym") || text.starts_with("% bip");
    if (next.size() > 3 && lists_contacts()) {
      if (is_konect) {
        time = 3;  // After the weight.
        free_.take(next[2].at);
      } else if (next[0].spans_to(next[1]) && next[1].is_beyond(next[2], next[3])) {
        time = 0;
        layout_.end = free_.take(next[1].at);
      } else if (next[2].spans_to(next[3]) && (time == 2 || next[2].is_beyond(next[0], next[1]))) {
        time = 2;
        layout_.end = free_.take(next[3].at);
      }
    }
    layout_.time = free_.take(next[time].at);
    is_guessed_ = layout_.end || (may_be_first && may_be_last);
  }

  /// The layout as --trace-columns takes it, with `extra` for the first column that is left over.
  std::string spelled(std::string_view extra = "-") const {
    std::vector<std::string_view> roles(width_, "-");
    if (!free_.empty()) roles[free_[0]] = extra;
    for (const auto& [column, role] : {std::pair(layout_.state, "state"),
                                       {layout_.end, "end"},
                                       {layout_.target, "target"},
                                       {layout_.source, "source"},
                                       {layout_.date, "date"},
                                       {layout_.time, "time"}}) {
      if (column) roles[*column] = role;
    }
    return fmt::format("{}", fmt::join(roles, ","));
  }

  bool is_beyond_nodes(Column column) const {
    return values(column).is_beyond(values(layout_.source), values(layout_.target));
  }

  void check_sense() const {
    const auto doubt = [&](const std::string& cause) {
      reject(
          "read as {0}, {1}; pass --trace-columns {0} if that is right, or else the right order, "
          "such as source,target,time,end",
          spelled(), cause);
    };
    std::set<std::string_view> nodes = values(layout_.source).distinct();
    nodes.merge(values(layout_.target).distinct());
    if (rows_.size() >= kTellingRows && rows_.size() + 1 < kSampledRows &&
        10 * nodes.size() > 18 * rows_.size())
      doubt("nearly all of its nodes are seen only once");
    if (!is_guessed_) return;
    const std::size_t times = values(layout_.time).distinct().size();
    if (100 * times < rows_.size() && !is_beyond_nodes(layout_.time))
      doubt(fmt::format("its time has {} values in {} rows", times, rows_.size()));
    source_.note("took its columns for {} (--trace-columns names others)", spelled());
  }

  /// Whether `column` and the next give each node one class throughout.
  bool holds_classes(std::size_t column) const {
    std::map<std::string_view, std::string_view> classes;
    const auto keeps = [&](std::string_view node, std::string_view found) {
      return !found.empty() && classes.try_emplace(node, found).first->second == found;
    };
    return std::ranges::all_of(rows_, [&](const SampleRow& row) {
      return keeps(row.cell(layout_.source), row.cell(column)) &&
             keeps(row.cell(layout_.target), row.cell(column + 1));
    });
  }

  /// Whether the column has 1, 0, 1 and so on for each link, as states do and flags do not.
  bool alternates(std::size_t column) const {
    std::map<std::pair<std::string_view, std::string_view>, bool> is_up;
    return std::ranges::all_of(rows_, [&](const SampleRow& row) {
      bool& up = is_up[std::minmax(row.cell(layout_.source), row.cell(layout_.target))];
      return row.cell(column) == ((up = !up) ? "1" : "0");
    });
  }

  /// A further column of a contact list may say when each link goes down. It is passed over as a
  /// weight unless its values follow the links or the times, which no weight does.
  void check_other_columns() {
    const ColumnValues time = values(layout_.time);
    const auto is_date_beside_number = [&](std::size_t at) {
      return is_number(rows_[0].cell(time.at)) && !is_number(rows_[0].cell(at));
    };
    std::erase_if(free_, [&](std::size_t at) {
      if (!values(at).all(is_time) || values(at).distinct().size() == 1) return true;
      if (!names_.empty()) return names_edge_attribute(names_[at]) || !values(at).all(is_bit);
      // A date may spell out a number that plainly is the time.
      if (time.at == 0 && is_date_beside_number(at) && is_beyond_nodes(0)) return true;
      // A signal is negative, a share is below 1, and a class stays with its node.
      return at != std::max(layout_.target, time.at) + 1 || values(at).least() < 0 ||
             values(at).most() < 1 || holds_classes(at);
    });
    if (free_.empty()) return;
    const ColumnValues other = values(free_[0]);
    const std::string_view role = other.all(is_bit)      ? "state"
                                  : time.spans_to(other) ? "end"
                                                         : "duration";
    if (alternates(other.at) || (role == "end" && other.least() <= time.most()) ||
        is_date_beside_number(other.at)) {
      reject(
          "column {} could be each link's {}, or say nothing about it; pass --trace-columns {} or "
          "--trace-columns {}",
          other.at + 1, role, spelled(role), spelled());
    }
    source_.note("passed over column {}; if it is each link's {}, pass --trace-columns {}",
                 other.at + 1, role, spelled(role));
  }

  Source& source_;
  const Sample rows_;
  /// Empty if nothing names the columns.
  const ColumnNames& names_;
  const TraceOptions& options_;
  std::size_t width_ = names_.size();
  FreeColumns free_;
  /// Whether another column could have been the time.
  bool is_guessed_ = false;
  TraceLayout layout_;
};

bool names_time(const ColumnNames& names) {
  return has_name(names, kTime) || has_name(names, kStart);
}

std::optional<ColumnPair> find_trace_header(const ColumnNames& cells) {
  if (cells.size() < 3 || std::ranges::any_of(cells, is_time)) return std::nullopt;
  std::optional<ColumnPair> ends = find_end_columns(cells);
  if (!names_time(cells)) return ends;
  return ends ? ColumnPair{ends->first, ends->second} : ColumnPair{};
}

bool is_trace_row(const SampleRow& row) {
  return (row.cells.size() >= 3 || std::ranges::any_of(row.cells, has_arrow)) &&
         std::ranges::any_of(row.cells, is_time);
}

/// The ONE simulator's events. There may be nothing but messages for a long time.
bool has_actions(Sample rows) {
  const auto creates = [](const SampleRow& row) {
    return row.cell(1) == "C" && row.cells.size() > 5;
  };
  return any_in_column(rows, 1, [](std::string_view cell) { return cell == "CONN"; }) ||
         (all_in_column(rows, 1, is_message_action) && std::ranges::any_of(rows, creates));
}

/// DynGraphLab's "# nodes updates". A third number says whether the nodes' weights come first.
std::optional<std::uint64_t> declared_nodes(Sample rows) {
  if (rows.empty()) return std::nullopt;
  std::string_view words = rows[0].comment;
  const auto nodes = parse_count(take_word(words));
  if (!parse_count(take_word(words))) return std::nullopt;
  words = trim(words);
  if (words == "1" && rows[0].cells.size() == 1) return nodes;
  const bool fits = (words.empty() || parse_count(words)) && is_bit(rows[0].cell(0));
  return fits && ColumnValues{rows, 0}.mostly(is_bit) ? nodes : std::nullopt;
}

}  // namespace

std::optional<bool> parse_link_state(std::string_view word) {
  std::string lower = fold_case(trim(word));
  if (lower.ends_with('.')) lower.pop_back();
  if (is_one_of(lower, "up 1 + +1 1.0 true yes on add added insert connect connected start active"))
    return true;
  if (is_one_of(lower,
                "down 0 - -1 0.0 false no off remove removed delete disconnect disconnected end "
                "stop inactive"))
    return false;
  return std::nullopt;
}

bool is_message_action(std::string_view word) {
  return is_one_of(word, "C S DE A DR R");
}

std::optional<std::pair<std::string_view, std::string_view>> split_at_arrow(std::string_view cell) {
  for (const std::string_view arrow :
       {"<-->", "<->", "<=>", "-->", "->", "=>", "<-", "--", "\u2194", "\u2192", " - "}) {
    const std::size_t at = cell.find(arrow);
    if (at != cell.npos) return {{trim(cell.substr(0, at)), trim(cell.substr(at + arrow.size()))}};
  }
  return std::nullopt;
}

TableKind trace_table_kind(std::string_view text) {
  const auto is_header = [](const ColumnNames& cells) {
    return is_certain(find_trace_header(cells)) && find_end_columns(cells);
  };
  // These two formats mix tabs and blanks, and may start with rows that are about no link.
  const std::vector<SampleRow> words = sample_rows(text, Rows::kWords);
  const bool in_words =
      has_actions(words) || (declared_nodes(words) && is_number(words[0].cell(0)));
  return {.find_columns = find_trace_header,
          .is_header_comment = is_header,
          .is_row = is_trace_row,
          .sample_rows = kSampledRows,
          .delimiter = in_words ? std::optional(Rows::kWords) : std::nullopt};
}

TraceLayout find_trace_layout(Source& source, Table& table, const TraceOptions& options) {
  if (table.header().empty())
    table.start(table.top_row_stands_out() &&
                std::ranges::none_of(table.sample()[0].cells, is_time));
  const Sample rows = table.sample();
  source.line = rows.empty() ? 0 : rows[0].line;
  if (rows.empty()) reject("it holds no rows");
  ColumnNames names = table.header();
  if (!options.columns.empty()) {
    for (SampleRow& given : sample_rows(options.columns, ',')) names = std::move(given.cells);
    if (!names_time(names) || !find_end_columns(names)) {
      reject(
          "--trace-columns must name time, source and target, and may name state, end, duration, "
          "quality, channel, date, weight, or - for others");
    }
  } else if (has_actions(rows)) {
    return {.time = 0, .source = 2, .target = 3, .state = 4, .channel = 5, .has_actions = true};
  } else if (const auto nodes = declared_nodes(rows); nodes && names.empty()) {
    const auto has = [&](const std::string& node) {
      return std::ranges::any_of(
          rows, [&](auto& row) { return row.cell(1) == node || row.cell(2) == node; });
    };
    const bool from_one = !has("0") && (has(std::to_string(*nodes)) || rows[0].cells.size() == 1);
    return {.source = 1, .target = 2, .state = 0, .nodes = nodes, .first_node = from_one};
  }
  if (names.empty() && std::ranges::none_of(rows, is_trace_row))
    reject("expected rows with a time and two nodes; a time is a number, or like 2024-03-01T08:30");
  return TraceColumnFinder(source, rows, names, options).find();
}

}  // namespace reknit
