#include "coordinator/faults/scenario_document.hpp"

#include "base/text/reject.hpp"
#include "base/text/words.hpp"
#include "coordinator/faults/scenario.hpp"

namespace reknit {
namespace {

/// A `repeat` takes three levels.
constexpr std::size_t kMaxNesting = 8 * kMaxScenarioDepth;
/// A scalar weighs one, and one more for so many bytes.
constexpr std::size_t kBytesPerWeight = 16;

}  // namespace

ScenarioDocument::ScenarioDocument(std::string_view text, const std::string& origin)
    : text_(text), origin_(origin) {
  if (!read_json()) {
    values_.clear();
    pool_.clear();
    open_.clear();
    read_yaml();
  }
  if (values_.empty() || (is(kRoot, Value::Shape::kScalar) && scalar(kRoot).empty())) {
    fail(1, "it is empty; a scenario starts with 'steps:'");
  }
}

std::string_view ScenarioDocument::scalar(Number value) const {
  if (!is(value, Value::Shape::kScalar)) return "";
  return std::string_view(pool_).substr(values_[value].first, values_[value].size);
}

std::vector<ScenarioDocument::Number> ScenarioDocument::children(Number value) const {
  const auto after = [this](Number at) {
    return at + 1 + (is(at, Value::Shape::kScalar) ? 0 : values_[at].size);
  };
  std::vector<Number> found;
  for (Number child = value + 1, end = after(value); child < end; child = after(child)) {
    found.push_back(is(child, Value::Shape::kAlias) ? values_[child].first : child);
  }
  return found;
}

void ScenarioDocument::fail(std::uint32_t line, const std::string& cause) const {
  std::string hint;
  std::string_view rest = text_;
  // A parser may notice only on the next line that something is amiss.
  for (std::uint32_t number = 1; number <= line && !rest.empty(); ++number) {
    const std::string_view words = take_line(rest);
    if (number + 1 < line || words.find("\u00A0") >= words.find('#')) continue;
    hint = fmt::format(". Line {} has a no-break space (U+00A0): type a plain space there", number);
  }
  reject("{}:{}: {}{}", origin_, line, cause, hint);
}

ScenarioDocument::Number ScenarioDocument::add(const Value& value) {
  weight_ += value.weight;
  values_.push_back(value);
  return static_cast<Number>(values_.size() - 1);
}

ScenarioDocument::Number ScenarioDocument::add_scalar(std::uint32_t line, std::string_view scalar) {
  const auto first = static_cast<std::uint32_t>(pool_.size());
  pool_ += scalar;
  return add({Value::Shape::kScalar, line, first, static_cast<std::uint32_t>(scalar.size()),
              static_cast<std::uint32_t>(1 + scalar.size() / kBytesPerWeight)});
}

void ScenarioDocument::add_alias(std::uint32_t line, Number target) {
  const std::uint32_t weight = values_[target].weight;
  if (weight == 0) fail(line, "this alias is inside what it names, so it would never end");
  aliased_weight_ += weight;
  if (aliased_weight_ > kMaxAliasedValues) {
    fail(line,
         fmt::format("the aliases expand to more than {} values; use 'repeat'", kMaxAliasedValues));
  }
  add({Value::Shape::kAlias, line, target, 0, weight});
}

ScenarioDocument::Number ScenarioDocument::open(std::uint32_t line, Value::Shape shape) {
  if (open_.size() == kMaxNesting) {
    fail(line, fmt::format("not valid as a scenario: it is nested more than {} deep", kMaxNesting));
  }
  return open_.emplace_back(add({shape, line}), weight_++).first;
}

void ScenarioDocument::close() {
  const auto [number, weight_before] = open_.back();
  open_.pop_back();
  values_[number].size = static_cast<std::uint32_t>(values_.size() - number - 1);
  values_[number].weight = weight_ - weight_before;
}

}  // namespace reknit
