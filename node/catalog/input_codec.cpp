#include "node/catalog/input_codec.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"
#include "node/catalog/reals.hpp"
#include "node/catalog/value_lists.hpp"
#include "node/runtime/edit.hpp"

namespace reknit {
namespace {

using InputKind = Inputs::Declared::Kind;

bool parse_truth(std::string_view text) {
  const std::string word = lowercase(text);
  if (is_one_of(word, "true yes on 1 1.0")) return true;
  if (is_one_of(word, "false no off 0 0.0")) return false;
  reject("expected true or false, and found {}", excerpt(text));
}

std::uint32_t parse_single(std::string_view text) {
  // Only "36.000" is a whole number either way.
  const Thousands grouped = find_thousands(text);
  const bool is_grouped = grouped.is_sure || (!grouped.mark.empty() && !text.ends_with(".000"));
  const std::vector<std::uint32_t> values = parse_values(is_grouped ? grouped.plain : text);
  if (values.size() != 1) reject("expected one number, and found {}", excerpt(text));
  return values[0];
}

bool is_word_none(std::string_view text) {
  return lowercase(trim(text)) == "none";
}

/// Only what is plainly meant so: a stray comma or an empty cell must not switch a node off.
bool means_empty_list(std::string_view text) {
  std::string marks(text);
  std::erase(marks, ' ');
  return is_word_none(text) || is_one_of(marks, "[] () {}");
}

bool is_blank_for(InputKind kind, std::string_view text) {
  return InputCodec::is_blank(text) && !(kind == InputKind::kValues && is_word_none(text));
}

}  // namespace

InputCodec::InputCodec(const Inputs& inputs, const Spec& spec, Labels on)
    : inputs_(inputs), spec_(spec), on_(on) {
  for (const std::uint32_t value : spec.palette) indices_.emplace(value, indices_.size() + 1);
  for (const Declared& input : inputs.declared()) {
    if (input.kind == InputKind::kValue && input.name == "pinned") pin_ = &input.field;
    if (on == Labels::kEdges && input.kind == InputKind::kReal && input.name == "weight")
      weight_ = &input.field;
  }
}

double InputCodec::weight_of(std::string_view packed) const {
  return weight_ != nullptr ? record_of(packed).real(*weight_) : 1;
}

std::vector<std::string> names_of(const Inputs& inputs) {
  std::vector<std::string> all;
  for (const Inputs::Declared& input : inputs.declared()) {
    if (input.kind != InputKind::kRingPlace) all.push_back(input.name);
  }
  return all;
}

bool InputCodec::is_blank(std::string_view text) {
  text = trim(text);
  return text.empty() || text == "~" || means_missing(text) ||
         is_one_of(lowercase(text), "null none");
}

bool InputCodec::is_blank(const Inputs& inputs, const NodeCell& cell) {
  const auto input = std::ranges::find(inputs.declared(), cell.key, &Declared::name);
  return input == inputs.declared().end() ? is_blank(cell.text)
                                          : is_blank_for(input->kind, cell.text);
}

bool InputCodec::means_all(std::string_view text) {
  return is_one_of(lowercase(trim(text)), "any all *");
}

const InputCodec::Declared& InputCodec::find(std::string_view name) const {
  for (const Declared& input : inputs_.declared()) {
    if (input.name == name && input.kind != InputKind::kRingPlace) return input;
  }
  const std::string lack =
      fmt::format("{} has no input '{}'{}", spec_.algorithm, printable(std::string(name)),
                  on_ == Labels::kEdges ? " on edges" : "");
  if (names().empty()) reject("{}, and no other", lack);
  reject("{}; it has {}", lack, fmt::join(names(), ", "));
}

Color InputCodec::index_of(std::uint32_t value, Color count) const {
  if (spec_.palette.empty()) {
    if (value == 0 || value > count) reject("{} is outside the palette 1-{}", value, count);
    return value;
  }
  const auto found = indices_.find(value);
  if (found == indices_.end())
    reject("{} is outside the palette {}", value, values_to_text(spec_.palette));
  return found->second;
}

std::vector<Color> InputCodec::parse_list(std::string_view text, Color count) const {
  if (text == "None") {  // So Python writes a missing value, and a spreadsheet a typed "none".
    reject("\"None\" may mean a missing list or an empty one; write 'any' or 'none'");
  }
  if (means_empty_list(text)) {
    // Inputs::values() promises the author of a plug-in at least one value.
    if (spec_.plugin_hash != 0) reject("the list is empty, and a plug-in cannot switch a node off");
    return {};
  }
  std::vector<std::uint32_t> members = parse_values(text);
  if (members.empty()) reject("the list is empty; give a value, 'any' or 'none'");
  for (std::uint32_t& member : members) member = index_of(member, count);
  return members;
}

void InputCodec::set_reals(Record record, const Field& field, std::string_view text) const {
  const std::vector<KeyedReal> items = parse_keyed_reals(text);
  if (!items.empty() && !items[0].key && items.size() != field.max) {
    reject("the palette has {} values, and this list {}; or write pairs, as in 1:0.5 6:2",
           field.max, items.size());
  }
  record.at({field.offset, 0}).clear(field.width);
  for (Color place = 1; const auto& [key, real] : items)
    record.set_real(Inputs::Reals{field.offset}[key ? index_of(*key, field.max) : place++], real);
}

void InputCodec::set(std::string& packed, std::string_view name, std::string_view text) const {
  const Declared& input = find(name);
  const Field& field = input.field;
  const Record record = writable(packed);
  const Record place = record.at({field.offset, 0});
  text = trim(text);
  try {
    if (input.kind == InputKind::kReal && (on_ == Labels::kEdges || !is_blank(text))) {
      record.set_real(field, parse_amount(text, &field == weight_ && spec_.weight.in_dbm));
    } else if (is_blank_for(input.kind, text) ||
               (input.kind == InputKind::kValues && means_all(text))) {
      if (input.required || input.kind == InputKind::kId) reject("it needs a value");
      place.copy(ConstRecord(inputs_.usual().data(), field.offset), field.width);
    } else if (input.kind == InputKind::kValues) {
      const std::vector<Color> members = parse_list(text, field.max);
      place.clear(field.width);
      for (const Color member : members) record.insert({field.offset, field.max}, member);
    } else if (input.kind == InputKind::kReals) {
      set_reals(record, field, text);
    } else if (input.kind == InputKind::kValue) {
      record.set(field, index_of(parse_single(text), field.max));
    } else if (input.kind == InputKind::kFlag || input.kind == InputKind::kRoot) {
      record.set(field, parse_truth(text));
    } else {
      const std::uint32_t number = parse_single(text);
      if (number > field.max) {
        reject("{} is more than {}{}", number, field.max,
               spec_.params.contains("ids") && input.kind == InputKind::kId ? "; raise --param ids"
                                                                            : "");
      }
      record.set(field, number);
    }
  } catch (const InputError& error) {
    reject("'{}': {}", input.name, error.what());
  }
}

void InputCodec::set_row(std::string& packed, std::span<const NodeCell> row) const {
  const bool says_nothing =
      std::ranges::all_of(row, [](const NodeCell& cell) { return trim(cell.text).empty(); });
  for (const NodeCell& cell : row) {
    if (!is_blank(inputs_, cell)) set(packed, cell.key, cell.text);
    if (says_nothing && find(cell.key).kind == InputKind::kValues)
      reject("'{}': the list is empty; give a value, 'any' or 'none'", cell.key);
  }
}

void InputCodec::require(std::span<const NodeCell> given) const {
  for (const Declared& input : inputs_.declared()) {
    const auto gives = [&](const NodeCell& cell) {
      return cell.key == input.name && !is_blank(cell.text);
    };
    if (input.required && std::ranges::none_of(given, gives))
      reject("the input '{}' is missing", input.name);
  }
}

std::string InputCodec::to_json(std::string_view packed, const Declared& input) const {
  const ConstRecord record = record_of(packed);
  const auto value_of = [this](Color index) { return spec_.value_of(index).value_or(index); };
  if (input.kind == InputKind::kValues) {
    std::vector<std::uint32_t> values;
    for (Color index = 1; index <= input.field.max; ++index) {
      if (record.contains({input.field.offset, input.field.max}, index))
        values.push_back(value_of(index));
    }
    return fmt::format("[{}]", fmt::join(values, ","));
  }
  if (input.kind == InputKind::kReal)
    return amount_to_text(record.real(input.field), &input.field == weight_ && spec_.weight.in_dbm);
  if (input.kind == InputKind::kReals) {
    std::vector<std::string> pairs;
    for (Color index = 1; index <= input.field.max; ++index) {
      const float real = record.real(Inputs::Reals{input.field.offset}[index]);
      if (real > 0) pairs.push_back(fmt::format("\"{}\":{}", value_of(index), real));
    }
    return fmt::format("{{{}}}", fmt::join(pairs, ","));
  }
  const std::uint32_t held = record[input.field];
  if (input.kind == InputKind::kValue)
    return held == kUndecided ? "null" : std::to_string(value_of(held));
  if (input.kind == InputKind::kFlag || input.kind == InputKind::kRoot)
    return held != 0 ? "true" : "false";
  return std::to_string(held);
}

}  // namespace reknit
