// ScenarioDocument: YAML, from libyaml's events.

#include <yaml.h>

#include <algorithm>
#include <map>
#include <new>

#include "base/text/words.hpp"
#include "coordinator/faults/scenario_document.hpp"

namespace reknit {
namespace {

/// YAML allows tabs before a comment, a bracket or the end of a line, and libyaml does not.
std::string without_harmless_tabs(std::string_view text) {
  std::string clean(text);
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = take_line(rest);
    const std::size_t indent = std::min(line.find_first_not_of(" \t"), line.size());
    if (indent == line.size() || std::string_view("#[{").find(line[indent]) != line.npos) {
      std::fill_n(clean.begin() + (line.data() - text.data()), indent, ' ');
    }
  }
  return clean;
}

/// Inside brackets, libyaml does not let a name start with a colon, as ::1 does. It gets this
/// character in the colon's place, which Unicode sets aside for such internal use.
constexpr std::string_view kHiddenColon = "\xEF\xB7\x90";

std::string with_leading_colons_hidden(std::string_view text) {
  const auto is_among = [](char c, std::string_view set) { return set.find(c) != set.npos; };
  std::string hidden;
  char before = '\0';
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool leads = text[at] == ':' && is_among(before, "[,:") && at + 1 < text.size() &&
                       !is_among(text[at + 1], " \t\n,[]{}");
    hidden += leads ? kHiddenColon : text.substr(at, 1);
    if (!is_among(text[at], " \t\n")) before = text[at];
  }
  return hidden;
}

std::string with_colons_shown(std::string_view scalar) {
  std::string shown;
  for (std::size_t at = 0; (at = scalar.find(kHiddenColon)) != scalar.npos;) {
    shown.append(scalar.substr(0, at)) += ':';
    scalar.remove_prefix(at + kHiddenColon.size());
  }
  return shown += scalar;
}

/// Where a %TAG directive starts. libyaml takes quadratic time over them, and tags mean nothing
/// here.
std::size_t find_tag_directive(std::string_view text) {
  for (std::size_t at = text.find("%TAG"); at != text.npos; at = text.find("%TAG", at + 1)) {
    for (const char* line_end : {"\n", "\r", "\xC2\x85", "\u2028", "\u2029", "\uFEFF"}) {
      if (at == 0 || text.substr(0, at).ends_with(line_end)) return at;
    }
  }
  return text.npos;
}

/// The events of a text, one at a time.
class YamlEvents {
 public:
  YamlEvents(std::string_view text, const ScenarioDocument& document)
      : text_(with_leading_colons_hidden(without_harmless_tabs(text))), document_(document) {
    if (const std::size_t at = find_tag_directive(text_); at != std::string::npos) {
      document.fail(line_at(at), "a scenario has no use for %TAG; remove this line");
    }
    if (yaml_parser_initialize(&parser_) == 0) throw std::bad_alloc();
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const yaml_char_t*>(text_.data()),
                                 text_.size());
  }
  YamlEvents(const YamlEvents&) = delete;
  ~YamlEvents() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }

  /// Valid until the next call; null at the end.
  const yaml_event_t* next() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) == 0) refuse();
    return event_.type == YAML_STREAM_END_EVENT ? nullptr : &event_;
  }

  /// The end of the text counts as its last line.
  std::uint32_t line_of(const yaml_mark_t& mark) const {
    return static_cast<std::uint32_t>(std::min<std::size_t>(mark.line + 1, last_line_));
  }

 private:
  std::uint32_t line_at(std::size_t offset) const {
    return 1 + std::ranges::count(std::string_view(text_).substr(0, offset), '\n');
  }

  [[noreturn]] void refuse() const {
    if (parser_.error == YAML_MEMORY_ERROR) throw std::bad_alloc();
    const std::string cause = std::string("not valid YAML or JSON: ") + parser_.problem;
    if (parser_.error == YAML_READER_ERROR) document_.fail(line_at(parser_.problem_offset), cause);
    const std::uint32_t line = line_of(parser_.problem_mark);
    std::string_view rest = text_;
    for (std::uint32_t skipped = 1; skipped < line; ++skipped) take_line(rest);
    if (rest.substr(0, rest.find_first_not_of(" \t-")).find('\t') != rest.npos) {
      document_.fail(line, "this line is indented with a tab, which YAML forbids: use spaces");
    }
    // What was left open is usually nearer to the mistake than where that came to light.
    const std::uint32_t begun = line_of(parser_.context_mark);
    const bool elsewhere = parser_.context != nullptr && begun != line;
    document_.fail(line, elsewhere ? cause + " " + parser_.context + " that begins on line " +
                                         std::to_string(begun)
                                   : cause);
  }

  std::string text_;
  const ScenarioDocument& document_;
  std::uint32_t last_line_ = line_at(text_.size() - 1);
  yaml_parser_t parser_{};
  yaml_event_t event_{};
};

const char* chars(const yaml_char_t* text) {
  return reinterpret_cast<const char*>(text);
}

}  // namespace

void ScenarioDocument::read_yaml() {
  std::map<std::string, Number> anchors;
  const auto name = [&](Number value, const yaml_char_t* anchor) {
    if (anchor != nullptr) anchors[chars(anchor)] = value;
  };
  YamlEvents events(text_, *this);
  for (bool ended = false; const yaml_event_t* event = events.next();) {
    const std::uint32_t line = events.line_of(event->start_mark);
    const auto& data = event->data;
    const yaml_event_type_t type = event->type;
    if (type == YAML_DOCUMENT_END_EVENT) {
      ended = true;
    } else if (ended) {
      if (type == YAML_DOCUMENT_START_EVENT) continue;
      if (type == YAML_SCALAR_EVENT && data.scalar.length == 0) continue;
      fail(line, "another document begins here; a scenario is one, so join their steps");
    } else if (type == YAML_SCALAR_EVENT) {
      name(add_scalar(line, with_colons_shown({chars(data.scalar.value), data.scalar.length})),
           data.scalar.anchor);
    } else if (type == YAML_SEQUENCE_START_EVENT) {
      name(open(line, Value::Shape::kList), data.sequence_start.anchor);
    } else if (type == YAML_MAPPING_START_EVENT) {
      name(open(line, Value::Shape::kMapping), data.mapping_start.anchor);
    } else if (type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT) {
      close();
    } else if (type == YAML_ALIAS_EVENT) {
      const auto found = anchors.find(chars(data.alias.anchor));
      if (found == anchors.end()) {
        fail(line, "this alias names no earlier anchor; quote a name that starts with '*'");
      }
      add_alias(line, found->second);
    }
  }
}

}  // namespace reknit
