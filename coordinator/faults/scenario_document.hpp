#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace reknit {

/// A scenario's text as a tree of lists, mappings and untyped scalars, at 20 bytes a value. An
/// alias shares what it names, and is refused if expanding it would cost too much.
class ScenarioDocument {
 public:
  struct Value {
    enum class Shape : std::uint8_t { kScalar, kList, kMapping, kAlias };

    Shape shape;
    std::uint32_t line;
    /// A scalar's bytes in the pool; an alias has the number of its value in `first`.
    std::uint32_t first = 0;
    /// For a list or a mapping, the values within it at any depth. They come right after it.
    std::uint32_t size = 0;
    /// What walking it costs, with its aliases expanded; 0 until it is complete.
    std::uint32_t weight = 0;
  };
  using Number = std::uint32_t;
  static constexpr Number kRoot = 0;

  /// Reads JSON as JSON and all else as YAML. Both arguments must outlive it. Throws InputError.
  ScenarioDocument(std::string_view text, const std::string& origin);

  bool is(Number value, Value::Shape shape) const { return values_[value].shape == shape; }
  std::uint32_t line(Number value) const { return values_[value].line; }
  /// Empty for a list or a mapping.
  std::string_view scalar(Number value) const;
  /// The items of a list, or the keys and values of a mapping in turn. None is an alias.
  std::vector<Number> children(Number value) const;

  /// Throws InputError. It also points out a no-break space nearby, which nobody can see.
  [[noreturn]] void fail(std::uint32_t line, const std::string& cause) const;

 private:
  class JsonEvents;
  class YamlEvents;

  /// False if the text is not JSON.
  bool read_json();
  void read_yaml();

  Number add_scalar(std::uint32_t line, std::string_view scalar);
  void add_alias(std::uint32_t line, Number target);
  Number open(std::uint32_t line, Value::Shape shape);
  void close();
  Number add(const Value& value);

  std::string_view text_;
  const std::string& origin_;
  std::deque<Value> values_;
  std::string pool_;
  /// The lists and mappings that have not ended yet, each with the weight before it.
  std::vector<std::pair<Number, std::uint32_t>> open_;
  std::uint32_t weight_ = 0;
  std::uint32_t aliased_weight_ = 0;
};

}  // namespace reknit
