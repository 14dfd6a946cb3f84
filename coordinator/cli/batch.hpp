#pragma once

#include "reknit/flags/flags.hpp"

// What the commands that make many embedded runs have in common.

namespace reknit {

/// `--threads`. Sets `threads` to its default, one for each core that this process may use.
void add_parallel_runs_option(Flags& flags, unsigned& threads);

/// Throws InputError unless each output can be written and is no other output or input, so that a
/// long job does not find out last. Empty names are passed over.
void require_own_files(const std::vector<std::string>& outputs, std::vector<std::string> inputs);

/// Replaces the file's content at once, or not at all.
void save_text(const std::string& path, const std::string& text);

/// A bar and a percentage, for ProgressLine.
std::string progress_bar(double fraction);

}  // namespace reknit
