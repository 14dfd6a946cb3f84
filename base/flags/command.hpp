#pragma once

#include <functional>
#include <list>
#include <memory>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

// What has been declared through Flags. Only this folder reads it.

namespace reknit {

struct DeclaredOption {
  /// "--name", or a bare word for a positional argument.
  std::string name;
  /// Empty for a toggle.
  std::string placeholder;
  std::string help;
  std::string group;
  CLI::Option* parser = nullptr;
  bool repeats = false;
  bool shown_as_required = false;
  bool enforced = false;
  bool hidden = false;
  /// If one of these is on the command line, the variable of this option is not read.
  std::vector<std::string> yields_to;
  bool from_variable = false;

  bool is_positional() const { return !name.starts_with("--"); }
  /// REKNIT_SOME_NAME for --some-name.
  std::string variable() const;
};

/// A program, or one of its commands.
struct DeclaredCommand {
  /// Such as "reknit run".
  std::string title;
  std::string description;
  std::shared_ptr<CLI::App> parser;
  std::list<DeclaredOption> options;
  std::list<DeclaredCommand> commands;
  std::vector<std::string> examples;
  /// The heading of the options that are declared next.
  std::string group = "Options";
  std::function<int()> action;

  std::string name() const { return title.substr(title.rfind(' ') + 1); }
};

/// The man pages and the shell completion are made from this text.
std::string help_text(const DeclaredCommand& command);

/// "; did you mean X?" if one of `known` is a slip of the fingers away from `typed`, else nothing.
std::string suggestion(const std::string& typed, const std::vector<std::string>& known);

}  // namespace reknit
