#include "graph/trace/link_log.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <string>

#include "base/errors.hpp"

namespace reknit {
namespace {

std::string temporary_folder() {
  const char* named = std::getenv("TMPDIR");
  return named != nullptr && *named != '\0' ? named : "/tmp";
}

[[noreturn]] void fail_to_keep_rows() {
  throw SystemError(
      fmt::format("cannot keep the trace's rows in {}: {}; TMPDIR names another folder",
                  temporary_folder(), std::strerror(errno)));
}

}  // namespace

void LinkLog::add(const LinkRow& row) {
  rows_.push_back(row);
  if (++size_ % run_rows_ != 0) return;
  if (!file_) {
    std::string path = temporary_folder() + "/reknit-trace-XXXXXX";
    const int descriptor = ::mkostemp(path.data(), O_CLOEXEC);
    if (descriptor < 0 || ::unlink(path.c_str()) != 0) fail_to_keep_rows();
    file_.reset(::fdopen(descriptor, "w"));
    if (!file_) fail_to_keep_rows();
  }
  seal();
}

void LinkLog::seal() {
  std::ranges::stable_sort(rows_, {}, &LinkRow::time);
  if (!file_ || rows_.empty()) return;
  const std::size_t written = std::fwrite(rows_.data(), sizeof(LinkRow), rows_.size(), file_.get());
  if (written < rows_.size() || std::fflush(file_.get()) != 0) fail_to_keep_rows();
  rows_.clear();
}

LinkLog::Cursor::Cursor(const LinkLog& log) : log_(log) {
  for (std::uint64_t first = 0; first < log.size_; first += log.run_rows_)
    refill(heap_.emplace_back(Rest{{}, first, std::min(first + log.run_rows_, log.size_)}));
  std::ranges::make_heap(heap_, std::greater(), &Rest::rank);
}

void LinkLog::Cursor::refill(Rest& rest) const {
  const std::uint64_t portion = log_.run_rows_ / 1024 + 1;
  rest.rows.resize(std::min(portion, rest.end - rest.next));
  const auto bytes = static_cast<ssize_t>(rest.rows.size() * sizeof(LinkRow));
  if (!log_.file_) {
    std::copy_n(log_.rows_.begin() + rest.next, rest.rows.size(), rest.rows.begin());
  } else if (::pread(::fileno(log_.file_.get()), rest.rows.data(), bytes,
                     rest.next * sizeof(LinkRow)) != bytes) {
    fail_to_keep_rows();
  }
  rest.next += rest.rows.size();
  std::reverse(rest.rows.begin(), rest.rows.end());
}

void LinkLog::Cursor::pop() {
  std::ranges::pop_heap(heap_, std::greater(), &Rest::rank);
  Rest& rest = heap_.back();
  rest.rows.pop_back();
  if (rest.rows.empty()) refill(rest);
  if (rest.rows.empty()) return heap_.pop_back();
  std::ranges::push_heap(heap_, std::greater(), &Rest::rank);
}

}  // namespace reknit
