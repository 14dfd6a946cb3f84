#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

// Only this folder includes this file.

namespace reknit {

/// Ends the description of an option that the usage line shows.
inline constexpr const char* kRequiredMark = " (required)";

/// A program or one of its commands, with what CLI11 has no place for.
struct DeclaredCommand : CLI::App {
  DeclaredCommand(const std::string& name, const std::string& description);

  /// Whether the option was on the command line, rather than in a variable.
  bool is_typed(const CLI::Option* option) const {
    return std::ranges::count(parse_order(), option) > 0;
  }

  /// Such as "reknit run".
  std::string title;
  std::function<int()> action;
  std::string examples;
  /// From an option's name to that of the one that keeps its variable from being read.
  std::map<std::string, std::string> yields_to;
};

/// "; did you mean X?" if one of `known` is a typing error away from `typed`, and else nothing.
std::string suggestion(const std::string& typed, const std::vector<std::string>& known);

}  // namespace reknit
