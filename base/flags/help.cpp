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

std::string head_of(const CLI::Option* option) {
  const std::string placeholder = option->get_type_name();
  if (option->get_positional()) return placeholder + (option->get_expected_max() > 1 ? " ..." : "");
  return option->get_name() + (placeholder.empty() ? "" : " ") + placeholder;
}

/// CLI11's help, with wrapped lines. The man pages and the shell completion are made from it.
class HelpFormatter : public CLI::Formatter {
  std::string make_help(const CLI::App* app, std::string name,
                        CLI::AppFormatMode mode) const override {
    // CLI11 leaves a blank line both after a group and before the next.
    std::string text = Formatter::make_help(app, std::move(name), mode);
    for (std::size_t at = 0; (at = text.find("\n\n\n", at)) != text.npos;) text.erase(at, 1);
    return text;
  }

  std::string make_usage(const CLI::App* app, std::string /*name*/) const override {
    const auto& command = static_cast<const DeclaredCommand&>(*app);
    std::string text = "Usage: " + command.title + (command.action ? "" : " COMMAND");
    for (const CLI::Option* option : app->get_options()) {
      const bool is_needed = option->get_description().ends_with(kRequiredMark);
      if (is_needed || option->get_positional())
        text += is_needed ? " " + head_of(option) : " [" + head_of(option) + "]";
    }
    return text + " [OPTIONS]\n";
  }

  std::string make_option(const CLI::Option* option, bool /*is_positional*/) const override {
    return entry(head_of(option), option->get_description(), kOptionColumn);
  }

  std::string make_subcommand(const CLI::App* command) const override {
    return entry(command->get_name(), command->get_description(), kCommandColumn);
  }

  std::string make_footer(const CLI::App* app) const override {
    const auto& command = static_cast<const DeclaredCommand&>(*app);
    const std::string examples =
        command.examples.empty() ? "" : "Examples:\n" + command.examples + "\n";
    if (command.action) {
      return examples +
             "An option --some-name can also be the variable REKNIT_SOME_NAME; the option wins.\n";
    }
    return examples + fmt::format(
                          "`{0} help COMMAND` lists a command's options, and `{0} --version` tells "
                          "the version.\n",
                          app->get_name());
  }
};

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

DeclaredCommand::DeclaredCommand(const std::string& name, const std::string& description)
    : App(description, name), title(name) {
  formatter(std::make_shared<HelpFormatter>());
  get_formatter()->label("Positionals", "Arguments");
  get_help_ptr()->group("");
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
