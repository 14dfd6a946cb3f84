#pragma once

#include "tools/chaos/campaign.hpp"

namespace reknit::chaos {

/// A finished campaign, as it is told to people and programs.
struct Verdict {
  const Subject& subject;
  const Campaign& campaign;
  const Findings& findings;
  /// Where the exhibit's scenario is kept; empty if nowhere.
  std::string scenario_file;

  /// "passed", "failed" or "not-promised".
  std::string_view status(std::string_view check) const;
  /// Such as "matching (pps)".
  std::string title() const;
  /// What repeats the exhibit; empty without a scenario file.
  std::string command() const;
};

/// The outcome in a few sentences, without the exhibit's steps.
std::vector<std::string> to_sentences(const Verdict& verdict);
/// The exhibit's scenario file, with its command in a comment.
std::string to_scenario_file(const Verdict& verdict);

std::string to_text(const Verdict& verdict);
std::string to_json_text(const Verdict& verdict);
/// One test case for each check.
std::string to_junit(const Verdict& verdict);

}  // namespace reknit::chaos
