#include "base/flags/flags.hpp"

#include <spdlog/spdlog.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <iostream>

#include "base/flags/command.hpp"
#include "base/flags/log.hpp"
#include "base/text/reject.hpp"
#include "base/text/words.hpp"

namespace reknit {
namespace {

using Words = std::vector<std::string>;

void add_log_level(Flags& flags) {
  flags.add("--log-level", "debug|info|warn|error|off", "What to log to standard error",
            [](const std::string& given) {
              const spdlog::level::level_enum level = spdlog::level::from_str(given);
              if (level == spdlog::level::off && given != "off")
                reject("'{}' is not a log level", given);
              spdlog::set_level(level);
            });
}

void add_parent(Flags& flags) {
  const auto die_with = [](const std::string& given) {
    const auto parent = parse_number<pid_t>(given);
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (::getppid() != parent) ::_exit(kExitFailed);  // It died before we could ask.
  };
  flags.add("--parent", "PID", "Die with this parent", die_with).hidden();
}

/// An error may go on with an indented list. Any other line break comes from the user's text.
std::string printable_lines(std::string_view message) {
  std::string text;
  for (std::size_t end = 0; (end = message.find("\n  ")) != message.npos;) {
    text += printable(message.substr(0, end)) + "\n";
    message.remove_prefix(end + 1);
  }
  return text + printable(message);
}

/// Takes the command's name off `words`. "help run" becomes run's "--help".
DeclaredCommand& choose_command(DeclaredCommand& program, Words& words) {
  if (program.get_subcommands({}).empty()) return program;
  if (words.empty()) throw InputError("a command is needed");
  if (words[0] == "help" || words[0] == "--help" || words[0] == "-h") {
    words = words.size() > 1 && words[1] != "help" ? Words{words[1], "--help"} : Words{"--help"};
  }
  if (words[0] == "--help" || words[0] == "--version") return program;
  Words names{"help", "--version"};
  for (CLI::App* command : program.get_subcommands({})) {
    if (names.emplace_back(command->get_name()) != words[0]) continue;
    words.erase(words.begin());
    return static_cast<DeclaredCommand&>(*command);
  }
  reject("'{}' is not a command{} (--help lists them)", words[0], suggestion(words[0], names));
}

/// REKNIT_SOME_NAME for --some-name.
std::string variable_of(const CLI::Option* option) {
  std::string text = "REKNIT_" + option->get_single_name();
  for (char& letter : text) letter = letter == '-' ? '_' : static_cast<char>(std::toupper(letter));
  return text;
}

/// Only a program's main() shows the help or the version.
void parse(DeclaredCommand& command, const Words& words, bool is_main) try {
  command.parse(Words(words.rbegin(), words.rend()));
} catch (const CLI::ParseError& error) {
  if (is_main && error.get_exit_code() == 0) throw;
  Words names{"--help"};
  for (const CLI::Option* option : command.get_options()) {
    if (!option->get_group().empty() && option->nonpositional())
      names.push_back(option->get_name());
  }
  // A mistyped option is also the cause if a required one is missing.
  for (const std::string& extra : command.remaining()) {
    if (!extra.starts_with('-') || extra == "-" || extra == "--") continue;
    const std::string name = extra.substr(0, extra.find('='));
    reject("there is no option {}{} (--help lists the options)", name, suggestion(name, names));
  }
  reject("{} (--help lists the options)", error.what());
}

/// A message about an option that nobody typed must say which variable set it.
std::string with_variables(std::string message, const DeclaredCommand& command) {
  for (const CLI::Option* option : command.get_options()) {
    if (option->count() > 0 && !command.is_typed(option) &&
        message.find(option->get_name()) != message.npos)
      message +=
          fmt::format(" ({} is set by the variable {})", option->get_name(), variable_of(option));
  }
  return message;
}

/// `parse`, with the option's name in front of its errors. It passes over a variable that yields to
/// a typed option, as all do to --help.
Flags::Parse for_option(DeclaredCommand& command, const std::string& name,
                        const Flags::Parse& parse) {
  return [&command, name, parse](const std::string& given) {
    const auto is_typed = [&](const std::string& any) {
      return command.is_typed(command.get_option_no_throw(any));
    };
    if (!is_typed(name) && (is_typed("--help") || is_typed(command.yields_to[name]))) return;
    try {
      parse(given);
    } catch (const InputError& error) {
      reject("{}: {}", name, error.what());
    }
  };
}

}  // namespace

Flags::Option& Flags::Option::required() {
  option_->required();
  return needed();
}

Flags::Option& Flags::Option::needed() {
  option_->description(option_->get_description() + kRequiredMark);
  return *this;
}

Flags::Option& Flags::Option::hidden() {
  option_->group("");
  return *this;
}

Flags::Option& Flags::Option::yields_to(const std::string& other) {
  command_->yields_to[option_->get_name()] = other;
  return *this;
}

int Flags::main(int argc, char** argv, const std::string& name, const std::string& description,
                const Declare& declare) {
  // A write to a closed pipe, or past the cap on file size, then fails and can be reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  start_log(name);

  DeclaredCommand program(name, description);
  program.set_version_flag("--version", name + " " REKNIT_VERSION)->group("");
  DeclaredCommand* chosen = &program;
  const auto complain = [&](const std::string& message, int status) {
    std::cerr << name + ": " + printable_lines(with_variables(message, *chosen)) + "\n";
    if (argc <= 1 && !program.action) std::cerr << "\n" + program.help();
    return status;
  };
  try {
    Flags flags(&program);
    declare(flags);
    Words words(argv + std::min(argc, 1), argv + argc);
    chosen = &choose_command(program, words);
    if (chosen->action) {
      flags = Flags(chosen);
      if (chosen->option_defaults()->get_group() != "Options") flags.group("Other options");
      add_log_level(flags);
      add_parent(flags);
    }
    for (CLI::Option* option : chosen->get_options()) {
      if (option->nonpositional() && option != chosen->get_help_ptr() &&
          option != chosen->get_version_ptr())
        option->envname(variable_of(option));
    }
    parse(*chosen, words, true);
    const int status = chosen->action();
    if (!std::cout.flush() || std::fflush(stdout) != 0) {
      throw SystemError("cannot write to standard output");
    }
    return status;
  } catch (const CLI::Success& asked) {
    return chosen->exit(asked);
  } catch (const InputError& error) {
    return complain(error.what(), kExitBadInput);
  } catch (const std::bad_alloc&) {
    return complain("out of memory", kExitFailed);
  } catch (const std::exception& error) {
    return complain(error.what(), kExitFailed);
  }
}

void Flags::call(Words words, const Declare& declare) {
  DeclaredCommand program("", "");
  Flags flags(&program);
  declare(flags);
  DeclaredCommand& chosen = choose_command(program, words);
  parse(chosen, words, false);
  if (chosen.action) chosen.action();
}

std::map<std::string, Flags::Takes> Flags::options_of(const std::string& command,
                                                      const Declare& declare) {
  DeclaredCommand program("", "");
  Flags flags(&program);
  declare(flags);
  Words words{command};
  std::map<std::string, Takes> options;
  DeclaredCommand& chosen = choose_command(program, words);
  for (const CLI::Option* option : chosen.get_options()) {
    if (option == chosen.get_help_ptr()) continue;
    options[option->get_name()] = static_cast<Takes>(std::min(option->get_expected_max(), 2));
  }
  return options;
}

Flags Flags::command(const std::string& name, const std::string& description) {
  const auto command = std::make_shared<DeclaredCommand>(name, description);
  command->title = command_->title + " " + name;
  command_->add_subcommand(command)->group("Subcommands");
  return Flags(command.get());
}

void Flags::run(Action action) {
  command_->action = std::move(action);
}

void Flags::group(const std::string& title) {
  command_->option_defaults()->group(title);
}

void Flags::example(const std::string& command_line) {
  command_->examples += "  " + command_line + "\n";
}

Flags::Option Flags::add(const std::string& name, const std::string& placeholder,
                         const std::string& help, const Parse& parse) {
  CLI::Option* option =
      command_->add_option_function(name, for_option(*command_, name, parse), help);
  return {command_, option->type_name(placeholder)->take_last()};
}

Flags::Option Flags::each(const std::string& name, const std::string& placeholder,
                          const std::string& help, const Parse& parse, bool commas) {
  const auto parse_all = [parse_one = for_option(*command_, name, parse)](const Words& given) {
    std::ranges::for_each(given, parse_one);
  };
  CLI::Option* option = command_->add_option_function<Words>(name, parse_all, help);
  if (option->nonpositional()) option->allow_extra_args(false);
  if (commas) option->delimiter(',');
  return {command_, option->type_name(placeholder)};
}

Flags::Option Flags::toggle(const std::string& name, bool& target, const std::string& help) {
  return {command_, command_->add_flag(name, target, help)};
}

}  // namespace reknit
