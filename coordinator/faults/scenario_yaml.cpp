// ScenarioDocument: YAML, from yaml-cpp's events. Its dialect is what users' files rely on.

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <charconv>
#include <istream>
#include <utility>

#include "base/text/utf8.hpp"
#include "base/text/words.hpp"
#include "coordinator/faults/scenario.hpp"
#include "coordinator/faults/scenario_document.hpp"

namespace reknit {
namespace {

/// Inside brackets, yaml-cpp ends a name at a question mark. It gets this in its place, which is no
/// byte of UTF-8.
constexpr char kHiddenQuestionMark = '\xFF';

bool is_among(char letter, std::string_view set) {
  return set.find(letter) != set.npos;
}

void hide_question_marks(std::string& text) {
  bool in_tag = false;
  char before = ' ';
  for (char& letter : text) {
    in_tag = letter == '!' || (in_tag && !is_among(letter, " \t\n"));
    if (letter == '?' && !in_tag && !is_among(before, " \t\n[{,")) letter = kHiddenQuestionMark;
    before = letter;
  }
}

bool starts_with_bracket(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first != text.npos && is_among(text[first], "[{");
}

/// JSON spells a character past U+FFFF as two escapes, and YAML as one.
std::string with_surrogates_joined(std::string_view text) {
  const auto unit = [&](std::size_t at) {
    unsigned value = 0;
    if (at + 6 > text.size() || text.substr(at, 2) != "\\u") return 0U;
    std::from_chars(text.data() + at + 2, text.data() + at + 6, value, 16);
    return value;
  };
  std::string joined;
  for (std::size_t at = 0; (at = text.find('\\')) != text.npos;) {
    const unsigned high = unit(at) - 0xD800;
    const unsigned low = unit(at + 6) - 0xDC00;
    const bool pair = high < 0x400 && low < 0x400;
    joined += text.substr(0, pair ? at : at + 2);
    if (pair) joined += fmt::format("\\U{:08X}", 0x10000 + (high << 10 | low));
    text.remove_prefix(std::min(text.size(), at + (pair ? 12 : 2)));
  }
  return joined += text;
}

/// The same document on the same lines, as yaml-cpp reads it best.
std::string for_yaml_cpp(std::string_view given) {
  std::string text(starts_with_bracket(given) ? with_surrogates_joined(given) : given);
  hide_question_marks(text);
  // After "--- " a bracket cannot begin a key, so the parser does not read ahead to its end.
  std::size_t dashes = text.npos;
  std::size_t at = 0;
  while ((at = text.find_first_not_of(" \t\n", at)) != text.npos) {
    const bool starts_line = at == 0 || text[at - 1] == '\n';
    if (starts_line && dashes == text.npos && text.compare(at, 4, "---\n") == 0) {
      dashes = at;
    } else if (text[at] != '#') {
      break;
    }
    at = text.find('\n', at);
  }
  if (at != text.npos && starts_with_bracket(std::string_view(text).substr(at))) {
    if (dashes != text.npos) text[dashes] = '#';
    text.insert(text.rfind('\n', at) + 1, "--- ");
  }
  // It overlooks an open quote if the text ends with a line break.
  if (text.ends_with('\n')) text += '#';
  return text;
}

/// Shows hidden question marks. Other stray bytes are Latin-1, as yaml-cpp makes of \N and \_.
std::string from_yaml_cpp(std::string_view text) {
  std::string mended;
  for (std::size_t valid = 0; (valid = valid_utf8_prefix(text)) < text.size();) {
    const auto byte = static_cast<unsigned char>(text[valid]);
    mended += text.substr(0, valid);
    mended += text[valid] == kHiddenQuestionMark ? "?"
                                                 : std::string{static_cast<char>(0xC0 | byte >> 6),
                                                               static_cast<char>(byte & 0xBF)};
    text.remove_prefix(valid + 1);
  }
  return mended += text;
}

}  // namespace

/// Both feeds the parser and receives its events, and so knows how far it has read ahead.
class ScenarioDocument::YamlEvents : public std::streambuf, public YAML::EventHandler {
 public:
  explicit YamlEvents(ScenarioDocument& document)
      : document_(document), text_(for_yaml_cpp(document.text_)) {
    setg(text_.data(), text_.data(), text_.data() + text_.size());
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // The parser would make an empty document of a stray comma, again and again.
    if (std::exchange(document_start_, mark.pos) == mark.pos) {
      document_.fail(line_of(mark), "not valid YAML or JSON: this belongs to no list or mapping");
    }
    marks_ahead_ = 0;
  }
  void OnDocumentEnd() override { ended_ = true; }

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (ended_) return;
    // To YAML these words are nothing; here they are names.
    std::string_view rest = text_;
    rest.remove_prefix(std::min<std::size_t>(mark.pos, rest.size()));
    if (anchor != YAML::NullAnchor) {
      rest.remove_prefix(
          std::min(rest.find_first_not_of(" \t", rest.find_first_of(" \t\n,]}")), rest.size()));
    }
    for (const char* word : {"null", "Null", "NULL", "~"}) {
      if (rest.starts_with(word)) return OnScalar(mark, "", anchor, word);
    }
    // A missing value is marked where the next token starts, which may be lines later.
    marks_ahead_ = 0;
    name(document_.add_scalar(line_, ""), anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    name(document_.add_scalar(reach(mark), from_yaml_cpp(value)), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const std::uint32_t line = reach(mark);
    document_.add_alias(line, anchors_.at(anchor));
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    name(document_.open(reach(mark), Value::Shape::kList), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    name(document_.open(reach(mark), Value::Shape::kMapping), anchor);
  }
  void OnSequenceEnd() override { document_.close(); }
  void OnMapEnd() override { document_.close(); }

  [[noreturn]] void refuse(const YAML::Exception& error) const {
    const std::uint32_t line = line_of(error.mark);
    if (error.msg == YAML::ErrorMsg::EOF_IN_SCALAR) {
      document_.fail(line, fmt::format("a quote that begins on line {} or later is never closed",
                                       std::min(line, line_)));
    }
    if (error.msg.starts_with(YAML::ErrorMsg::UNKNOWN_ANCHOR)) {
      document_.fail(line, "this alias names no earlier anchor; quote a name that starts with '*'");
    }
    std::string_view rest = document_.text_;
    for (std::uint32_t skipped = 1; skipped < line; ++skipped) take_line(rest);
    if (rest.substr(0, rest.find_first_not_of(" \t-")).find('\t') != rest.npos) {
      document_.fail(line, "this line is indented with a tab, which YAML forbids: use spaces");
    }
    document_.fail(line, "not valid YAML or JSON: " + printable(from_yaml_cpp(error.msg)));
  }

 private:
  /// Until it knows whether a bracket begins a key, the parser keeps a few hundred bytes for each
  /// punctuation mark that follows.
  std::streamsize xsgetn(char* into, std::streamsize most) override {
    constexpr std::string_view kMarks = "\n,[]{}:?-!&*%#\"'";
    const std::streamsize size = std::streambuf::xsgetn(into, most);
    marks_ahead_ +=
        std::count_if(into, into + size, [&](char letter) { return is_among(letter, kMarks); });
    if (marks_ahead_ > kMaxYamlLookahead) {
      document_.fail(line_, fmt::format("what follows has over {} punctuation marks and lines in "
                                        "one piece; write '- key:' for '- {{key:', or use JSON",
                                        kMaxYamlLookahead));
    }
    return size;
  }

  /// The end of the text counts as its last line.
  std::uint32_t line_of(const YAML::Mark& mark) const {
    return std::min<std::uint32_t>(std::max(mark.line, 0) + 1, last_line_);
  }

  /// Notes that a value begins, and returns its line.
  std::uint32_t reach(const YAML::Mark& mark) {
    marks_ahead_ = 0;
    line_ = line_of(mark);
    if (ended_) {
      document_.fail(line_, "another document begins here; a scenario is one, so join their steps");
    }
    return line_;
  }

  void name(Number value, YAML::anchor_t anchor) {
    if (anchor == YAML::NullAnchor) return;
    anchors_.resize(std::max(anchors_.size(), anchor + 1));
    anchors_[anchor] = value;
  }

  ScenarioDocument& document_;
  std::string text_;
  std::uint32_t last_line_ =
      1 + std::ranges::count(document_.text_.substr(0, document_.text_.size() - 1), '\n');
  std::vector<Number> anchors_;
  std::uint32_t line_ = 1;
  std::size_t marks_ahead_ = 0;
  int document_start_ = -1;
  bool ended_ = false;
};

void ScenarioDocument::read_yaml() {
  YamlEvents events(*this);
  std::istream text(&events);
  try {
    for (YAML::Parser parser(text); parser.HandleNextDocument(events);) {
    }
  } catch (const YAML::Exception& error) {
    events.refuse(error);
  }
}

}  // namespace reknit
