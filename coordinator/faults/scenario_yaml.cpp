// Users' files rely on yaml-cpp's dialect of YAML, so its quirks are mended and it is not replaced.

#include "coordinator/faults/scenario_yaml.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <charconv>
#include <istream>
#include <map>
#include <utility>

#include "base/text/utf8.hpp"
#include "base/text/words.hpp"
#include "coordinator/faults/scenario.hpp"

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
  while (!text.empty()) {
    const auto [letter, code] = take_character(text);
    const auto byte = static_cast<unsigned char>(letter[0]);
    const char latin[] = {static_cast<char>(0xC0 | byte >> 6), static_cast<char>(byte & 0xBF), 0};
    mended += code >= 0 ? letter : letter[0] == kHiddenQuestionMark ? "?" : latin;
  }
  return mended;
}

/// Feeds the YAML parser and receives its events, and so knows how far the parser has read ahead.
class YamlEvents : public std::streambuf, public YAML::EventHandler {
 public:
  YamlEvents(Source& source, Document& document) : source_(source), document_(document) {
    setg(text_.data(), text_.data(), text_.data() + text_.size());
    source.line = 1;
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // The parser would make an empty document of a stray comma, again and again.
    if (std::exchange(document_start_, mark.pos) == mark.pos) {
      source_.line = line_of(mark);
      reject("not valid YAML or JSON: this belongs to no list or mapping");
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
    anchors_[anchor] = document_.add(source_, Kind::kString, source_.line);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    anchors_[anchor] = document_.add(source_, Kind::kString, reach(mark), from_yaml_cpp(value));
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    reach(mark);
    const Document::Value named = anchors_.at(anchor);
    if (named.end().start == 0) reject("this alias is inside what it names, so it would never end");
    copy(named);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    anchors_[anchor] = document_.add(source_, Kind::kArray, reach(mark));
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    anchors_[anchor] = document_.add(source_, Kind::kObject, reach(mark));
  }
  void OnSequenceEnd() override { document_.close(); }
  void OnMapEnd() override { document_.close(); }

  [[noreturn]] void refuse(const YAML::Exception& error) const {
    const std::size_t last_value = std::exchange(source_.line, line_of(error.mark));
    if (error.msg == YAML::ErrorMsg::EOF_IN_SCALAR) {
      reject("a quote that begins on line {} or later is never closed",
             std::min(source_.line, last_value));
    }
    if (error.msg.starts_with(YAML::ErrorMsg::UNKNOWN_ANCHOR))
      reject("this alias names no earlier anchor; quote a name that starts with '*'");
    std::string_view rest = source_.text;
    for (std::size_t skipped = 1; skipped < source_.line; ++skipped) take_line(rest);
    if (rest.substr(0, rest.find_first_not_of(" \t-")).find('\t') != rest.npos)
      reject("this line is indented with a tab, which YAML forbids: use spaces");
    reject("not valid YAML or JSON: {}", printable(from_yaml_cpp(error.msg)));
  }

 private:
  using Kind = Document::Kind;

  /// Until it knows whether a bracket begins a key, the parser keeps a few hundred bytes for each
  /// punctuation mark that follows.
  std::streamsize xsgetn(char* into, std::streamsize most) override {
    constexpr std::string_view kMarks = "\n,[]{}:?-!&*%#\"'";
    const std::streamsize size = std::streambuf::xsgetn(into, most);
    marks_ahead_ +=
        std::count_if(into, into + size, [&](char letter) { return is_among(letter, kMarks); });
    if (marks_ahead_ <= kMaxYamlLookahead) return size;
    reject(
        "what follows has over {} punctuation marks and lines in one piece; write '- key:' for '- "
        "{{key:', or use JSON",
        kMaxYamlLookahead);
  }

  /// The end of the text counts as its last line.
  std::uint32_t line_of(const YAML::Mark& mark) const {
    return std::min<std::uint32_t>(std::max(mark.line, 0) + 1, last_line_);
  }

  /// Notes that a value begins, and returns its line.
  std::size_t reach(const YAML::Mark& mark) {
    marks_ahead_ = 0;
    source_.line = line_of(mark);
    if (ended_) reject("another document begins here; a scenario is one, so join their steps");
    return source_.line;
  }

  void copy(Document::Value value) {
    constexpr std::size_t kBytesPerValue = 16;
    aliased_ += 1 + value.text().size() / kBytesPerValue;
    if (aliased_ > kMaxAliasedValues)
      reject("the aliases expand to more than {} values; use 'repeat'", kMaxAliasedValues);
    document_.add(source_, value.kind(), value.line(), value.text());
    for (const Document::Value child : value) {
      if (child.key()) copy(child.key());
      copy(child);
    }
    if (value.kind() != Kind::kString) document_.close();
  }

  Source& source_;
  Document& document_;
  std::string text_ = for_yaml_cpp(source_.text);
  std::uint32_t last_line_ =
      1 + std::ranges::count(source_.text.substr(0, source_.text.size() - 1), '\n');
  std::map<YAML::anchor_t, Document::Value> anchors_;
  std::size_t aliased_ = 0;
  std::size_t marks_ahead_ = 0;
  int document_start_ = -1;
  bool ended_ = false;
};

}  // namespace

// JSON's own parser is much faster than YAML's, and never reads ahead.
Document parse_json_or_yaml(Source& source) try {
  return parse_json(source, JsonDialect::kStrict);
} catch (const InputError&) {
  Document document;
  YamlEvents events(source, document);
  std::istream text(&events);
  try {
    for (YAML::Parser parser(text); parser.HandleNextDocument(events);) continue;
  } catch (const YAML::Exception& error) {
    events.refuse(error);
  }
  return document;
}

}  // namespace reknit
