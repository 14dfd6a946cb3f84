// ScenarioDocument: JSON. Its own parser is much faster than YAML's, and never reads ahead.

#include <algorithm>
#include <istream>
#include <nlohmann/json.hpp>

#include "coordinator/faults/scenario_document.hpp"

namespace reknit {

/// Both feeds the parser and receives its events, and so knows the line of each.
class ScenarioDocument::JsonEvents : public std::streambuf {
 public:
  explicit JsonEvents(ScenarioDocument& document)
      : document_(document), counted_(document.text_.data()) {
    char* text = const_cast<char*>(counted_);  // It is only read.
    setg(text, text, text + document.text_.size());
  }

  bool null() { return string("null"); }
  bool boolean(bool value) { return string(value ? "true" : "false"); }
  bool number_integer(std::int64_t value) {
    return string(value == 0 ? "-0" : std::to_string(value));
  }
  bool number_unsigned(std::uint64_t value) { return string(std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& typed) { return string(typed); }
  bool key(const std::string& text) { return string(text); }
  bool string(const std::string& text) {
    document_.add_scalar(line(), text);
    return true;
  }
  bool start_object(std::size_t /*size*/) { return open(Value::Shape::kMapping); }
  bool start_array(std::size_t /*size*/) { return open(Value::Shape::kList); }
  bool end_object() { return end_array(); }
  bool end_array() {
    document_.close();
    return true;
  }
  static bool binary(const auto& /*bytes*/) { return false; }
  static bool parse_error(const auto&... /*where*/) { return false; }

 private:
  bool open(Value::Shape shape) {
    document_.open(line(), shape);
    return true;
  }

  /// The last byte read is left out: after a number, that is the one which ended it.
  std::uint32_t line() {
    const char* last = gptr() - 1;
    line_ += static_cast<std::uint32_t>(std::count(counted_, last, '\n'));
    counted_ = last;
    return line_;
  }

  ScenarioDocument& document_;
  const char* counted_;
  std::uint32_t line_ = 1;
};

bool ScenarioDocument::read_json() {
  JsonEvents events(*this);
  std::istream text(&events);
  return nlohmann::json::sax_parse(text, &events);
}

}  // namespace reknit
