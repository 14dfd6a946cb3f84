#pragma once

#include <chrono>
#include <string>

namespace reknit {

/// One line on standard error that rewrites itself, if that is a terminal, and is gone at the end.
class ProgressLine {
 public:
  ProgressLine();
  ~ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  /// True about ten times a second, terminal or not.
  bool due();
  void show(const std::string& text);

 private:
  bool terminal_;
  bool shown_ = false;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace reknit
