#pragma once

#include <atomic>

#include "base/flags/flags.hpp"

// What the commands that compute for long and then write files have in common.

namespace reknit {

/// The cores that this process may use.
unsigned core_count();

/// `--threads`. Sets `threads` to its default, one for each core.
void add_parallel_runs_option(Flags& flags, unsigned& threads);

/// Throws InputError unless each output can be written and is no other output or input, so that a
/// long job does not find out last. Empty names are passed over.
void require_own_files(const std::vector<std::string>& outputs, std::vector<std::string> inputs);

/// Replaces the file's content at once, or not at all.
void save_text(const std::string& path, const std::string& text);

/// The signal that has asked a search to stop, or 0.
inline std::atomic<int> stop_signal = 0;
/// From now on, `signal` only sets stop_signal the first time, and ends the process the second.
void catch_once(int signal);

/// A bar and a percentage, for ProgressLine.
std::string progress_bar(double fraction);

}  // namespace reknit
