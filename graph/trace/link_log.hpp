#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <vector>

#include "base/types.hpp"

namespace reknit {

/// One row of a trace.
struct LinkRow {
  static constexpr int kNodeBits = 27;
  static constexpr int kChannelBits = 9;

  double time = 0;
  std::uint64_t one : kNodeBits = 0;
  std::uint64_t other : kNodeBits = 0;
  std::uint64_t up : 1 = 0;
  /// If not 0, one of the link's channels and directions. The link is up while any of them is.
  std::uint64_t channel : kChannelBits = 0;
  /// Only in a trace that has weights, and a row that says up.
  float weight = 0;
};

/// Takes any number of rows in any order, and gives them back by time, those of one time as they
/// came. It is an external merge sort: what memory should not hold goes to a nameless file in the
/// temporary folder. Throws SystemError if that fails.
class LinkLog {
 public:
  /// So many rows are sorted in memory at a time.
  explicit LinkLog(std::size_t run_rows = 1 << 17) : run_rows_(run_rows) {}

  void add(const LinkRow& row);
  /// Sorts the rows in memory into a run. Call it once after the last add(), before any Cursor.
  void seal();

  /// One pass over a log, which must outlive it.
  class Cursor {
   public:
    explicit Cursor(const LinkLog& log);

    /// Null at the end. Valid until pop().
    const LinkRow* peek() const { return heap_.empty() ? nullptr : &heap_[0].rows.back(); }
    void pop();

   private:
    /// What is left of a run: its next rows, backwards, and where the rest is.
    struct Rest {
      std::pair<double, std::uint64_t> rank() const { return {rows.back().time, end}; }

      std::vector<LinkRow> rows;
      std::uint64_t next;
      std::uint64_t end;
    };

    void refill(Rest& rest) const;

    const LinkLog& log_;
    std::vector<Rest> heap_;
  };

 private:
  std::size_t run_rows_;
  /// The rows that are not in the file.
  std::vector<LinkRow> rows_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, &std::fclose};
  /// All rows. Each sorted run but the last has `run_rows_` of them.
  std::uint64_t size_ = 0;
};

}  // namespace reknit
