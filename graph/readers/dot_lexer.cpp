#include "graph/dot_lexer.hpp"

#include <algorithm>

#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"

namespace reknit {
namespace {

bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c & 0x80) != 0;
}

bool starts_with_edge_operator(std::string_view text) {
  return text.starts_with("--") || text.starts_with("->");
}

bool is_identifier(std::string_view word) {
  return is_letter(word[0]) && word.find_first_of(".-") == word.npos;
}

bool is_numeral(std::string_view word) {
  if (word.starts_with('-')) word.remove_prefix(1);
  const auto digits = static_cast<std::size_t>(std::count_if(word.begin(), word.end(), is_digit));
  return digits > 0 && word.size() == digits + (word.find('.') != word.npos);
}

}  // namespace

bool DotLexer::is_keyword(std::string_view keyword) const {
  return kind_ == Kind::kWord && text_.size() == keyword.size() && lowercase(text_) == keyword;
}

bool DotLexer::is_id() const {
  if (kind_ != Kind::kWord) return kind_ == Kind::kQuoted || kind_ == Kind::kHtml;
  constexpr std::string_view kKeywords[] = {"node",    "edge",     "graph",
                                            "digraph", "subgraph", "strict"};
  return std::ranges::none_of(kKeywords, [&](std::string_view word) { return is_keyword(word); });
}

void DotLexer::take(std::size_t count) {
  count = std::min(count, rest_.size());
  line_ += static_cast<std::size_t>(std::count(rest_.begin(), rest_.begin() + count, '\n'));
  rest_.remove_prefix(count);
}

void DotLexer::skip_space() {
  while (!rest_.empty()) {
    if (rest_ == "\n") {
      rest_ = {};  // No line follows the last line end.
    } else if (is_blank(rest_[0]) || rest_[0] == '\n') {
      take(1);
    } else if (rest_[0] == '#' || rest_.starts_with("//")) {
      take(rest_.find('\n'));
    } else if (rest_.starts_with("/*")) {
      const std::size_t close = rest_.find("*/", 2);
      if (close == rest_.npos) reject("a comment opens and never closes; is the file truncated?");
      take(close + 2);
    } else {
      return;
    }
  }
}

void DotLexer::advance() {
  skip_space();
  text_.clear();
  if (rest_.empty()) {
    kind_ = Kind::kEnd;
  } else if (rest_[0] == '"') {
    read_quoted();
  } else if (rest_[0] == '<') {
    read_html();
  } else if (starts_with_edge_operator(rest_)) {
    kind_ = Kind::kEdgeOperator;
    text_ = rest_.substr(0, 2);
    take(2);
  } else if (is_letter(rest_[0]) || is_digit(rest_[0]) || rest_[0] == '.' || rest_[0] == '-') {
    read_word();
  } else {
    kind_ = Kind::kPunctuation;
    text_ = rest_[0];
    take(1);
  }
}

void DotLexer::read_quoted() {
  kind_ = Kind::kQuoted;
  while (true) {
    std::size_t at = 1;
    for (; at < rest_.size() && rest_[at] != '"'; ++at) {
      if (rest_[at] == '\\' && at + 1 < rest_.size()) {
        if (rest_[++at] == '\n') continue;
        if (rest_[at] != '"') text_ += '\\';
      }
      text_ += rest_[at];
    }
    if (at == rest_.size()) reject("a quote opens and never closes; is the file truncated?");
    take(at + 1);
    skip_space();
    if (!rest_.starts_with('+')) return;
    take(1);
    skip_space();
    if (!rest_.starts_with('"')) reject("expected a quoted string after +");
  }
}

void DotLexer::read_html() {
  kind_ = Kind::kHtml;
  std::size_t end = 1;
  for (std::size_t open = 1; open > 0; ++end) {
    if (end == rest_.size()) reject("a < opens and never closes; is the file truncated?");
    if (rest_[end] == '<') ++open;
    if (rest_[end] == '>') --open;
  }
  text_ = rest_.substr(1, end - 2);
  take(end);
}

void DotLexer::read_word() {
  kind_ = Kind::kWord;
  std::size_t end = 1;
  for (; end < rest_.size() && !starts_with_edge_operator(rest_.substr(end)); ++end) {
    const char c = rest_[end];
    if (!is_letter(c) && !is_digit(c) && c != '.' && c != '-') break;
  }
  text_ = rest_.substr(0, end);
  // Graphviz would split sw-1 or 10.0.0.1 into several nodes, which nobody means.
  if (!is_identifier(text_) && !is_numeral(text_)) reject("put {} in quotes", excerpt(text_));
  take(end);
}

}  // namespace reknit
