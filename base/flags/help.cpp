#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <sstream>

#include "base/flags/command.hpp"

namespace reknit {
namespace {

constexpr std::size_t kHelpWidth = 100;
constexpr std::size_t kOptionColumn = 28;
constexpr std::size_t kCommandColumn = 16;

/// `head`, and from `column` on the wrapped `text`. At least two spaces set them apart.
std::string entry(const std::string& head, const std::string& text, std::size_t column) {
  std::string lines;
  std::string line = "  " + head;
  const auto break_line = [&] {
    lines += line + "\n";
    line.clear();
  };
  if (line.size() + 2 > column) break_line();
  std::istringstream words(text);
  for (std::string word; words >> word; line += word) {
    if (line.size() > column && line.size() + 1 + word.size() > kHelpWidth) break_line();
    line.resize(std::max(column, line.size() + 1), ' ');
  }
  return lines + line + "\n";
}

std::string head_of(const DeclaredOption& option) {
  if (option.is_positional()) return option.placeholder + (option.repeats ? " ..." : "");
  return option.placeholder.empty() ? option.name : option.name + " " + option.placeholder;
}

std::string usage(const DeclaredCommand& command) {
  if (!command.commands.empty()) return command.title + " COMMAND [OPTIONS]";
  std::string text = command.title;
  for (const DeclaredOption& option : command.options) {
    if (option.shown_as_required) text += " " + head_of(option);
    if (!option.shown_as_required && option.is_positional()) text += " [" + head_of(option) + "]";
  }
  return text + " [OPTIONS]";
}

/// Groups come in the order in which each was first used.
std::string option_groups(const DeclaredCommand& command) {
  std::vector<std::pair<std::string, std::string>> groups{{"Arguments", ""}};
  for (const DeclaredOption& option : command.options) {
    if (option.hidden) continue;
    const std::string title = option.is_positional() ? "Arguments" : option.group;
    auto group = std::ranges::find(groups, title, [](const auto& other) { return other.first; });
    if (group == groups.end()) group = groups.emplace(group, title, "");
    group->second +=
        entry(head_of(option), option.help + (option.shown_as_required ? " (required)" : ""),
              kOptionColumn);
  }
  std::string text;
  for (const auto& [title, entries] : groups) {
    if (!entries.empty()) text += fmt::format("\n{}:\n{}", title, entries);
  }
  return text;
}

/// The insertions, deletions and replacements that turn one word into the other.
std::size_t edit_distance(const std::string& one, const std::string& other) {
  std::vector<std::size_t> row(other.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : one) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const std::size_t replaced = diagonal + (letter != other[i - 1] ? 1 : 0);
      diagonal = row[i];
      row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string help_text(const DeclaredCommand& command) {
  std::string text = fmt::format("{}\nUsage: {}\n", command.description, usage(command));
  if (!command.commands.empty()) text += "\nSubcommands:\n";
  for (const DeclaredCommand& inner : command.commands) {
    text += entry(inner.name(), inner.description, kCommandColumn);
  }
  text += option_groups(command);
  if (!command.examples.empty()) text += "\nExamples:\n";
  for (const std::string& example : command.examples) text += "  " + example + "\n";
  if (!command.commands.empty()) {
    return text + fmt::format(
                      "\n`{0} help COMMAND` lists a command's options, and `{0} --version` tells "
                      "the version.\n",
                      command.title);
  }
  return text +
         "\nAn option --some-name can also be the variable REKNIT_SOME_NAME; the option wins.\n";
}

std::string suggestion(const std::string& typed, const std::vector<std::string>& known) {
  const auto bare = [](const std::string& word) {
    return word.substr(std::min(word.find_first_not_of('-'), word.size()));
  };
  const std::string word = bare(typed);
  std::size_t least = word.size() < 4 ? 2 : 3;
  std::string nearest;
  for (const std::string& candidate : known) {
    const bool abbreviated = word.size() >= 3 && bare(candidate).starts_with(word);
    const std::size_t distance =
        std::min(edit_distance(word, bare(candidate)), abbreviated ? 1 : least);
    if (distance >= least) continue;
    least = distance;
    nearest = candidate;
  }
  return nearest.empty() ? "" : "; did you mean " + nearest + "?";
}

}  // namespace reknit
