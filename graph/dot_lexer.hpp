#pragma once

#include <string>
#include <string_view>

namespace reknit {

/// Splits Graphviz DOT into tokens, one at a time. Throws InputError.
class DotLexer {
 public:
  enum class Kind { kEnd, kWord, kQuoted, kHtml, kEdgeOperator, kPunctuation };

  /// Keeps `line` at the current token's line. There is no token until advance() is called.
  DotLexer(std::string_view text, std::size_t& line) : rest_(text), line_(line) { line_ = 1; }

  void advance();

  Kind kind() const { return kind_; }
  /// For kQuoted, without the quotes and their escapes; other backslashes are still there.
  const std::string& text() const { return text_; }
  bool is(char punctuation) const { return kind_ == Kind::kPunctuation && text_[0] == punctuation; }
  bool is_keyword(std::string_view keyword) const;
  bool is_id() const;

 private:
  void take(std::size_t count);
  void skip_space();
  void read_quoted();
  void read_html();
  void read_word();

  std::string_view rest_;
  std::size_t& line_;
  Kind kind_ = Kind::kEnd;
  std::string text_;
};

}  // namespace reknit
