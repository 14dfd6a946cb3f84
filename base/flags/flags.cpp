#include "base/flags/flags.hpp"

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <csignal>
#include <iostream>

namespace reknit {
namespace {

CLI::Option* from_environment(CLI::Option* option, const std::string& name) {
  if (!name.starts_with("--")) return option;
  std::string variable = "REKNIT_";
  for (const unsigned char letter : name.substr(2)) {
    variable += letter == '-' ? '_' : static_cast<char>(std::toupper(letter));
  }
  return option->envname(variable);
}

void add_log_level(Flags& flags) {
  flags.add("--log-level", "debug|info|warn|error|off", "What to log to standard error",
            [](const std::string& given) {
              const spdlog::level::level_enum level = spdlog::level::from_str(given);
              if (level == spdlog::level::off && given != "off") {
                throw InputError("'" + given + "' is not a log level");
              }
              spdlog::set_level(level);
            });
}

int complain(const std::string& name, const std::string& message, int status) {
  std::cerr << name + ": " + message + "\n";
  return status;
}

}  // namespace

Flags::Option& Flags::Option::required() {
  option_->required();
  return *this;
}

Flags::Option& Flags::Option::hidden() {
  option_->group("");
  return *this;
}

int Flags::main(int argc, char** argv, const std::string& name, const std::string& description,
                const std::function<void(Flags&)>& declare) {
  std::signal(SIGPIPE, SIG_IGN);
  spdlog::set_default_logger(spdlog::stderr_color_mt(name));
  spdlog::set_pattern("%H:%M:%S.%e %n %^%l%$: %v");

  Action chosen;
  CLI::App app(description, name);
  app.set_version_flag("--version", name + " " REKNIT_VERSION);
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(38);
  try {
    Flags flags(&app, &chosen);
    declare(flags);
    app.parse(argc, argv);
    if (!chosen) return complain(name, "a command is needed\n\n" + app.help(), kExitBadInput);
    const int status = chosen();
    if (!std::cout.flush() || std::fflush(stdout) != 0) {
      throw SystemError("cannot write to standard output");
    }
    return status;
  } catch (const CLI::Success& asked) {
    return app.exit(asked);
  } catch (const CLI::ParseError& error) {
    return complain(name, std::string(error.what()) + " (--help lists the options)", kExitBadInput);
  } catch (const InputError& error) {
    return complain(name, error.what(), kExitBadInput);
  } catch (const std::bad_alloc&) {
    return complain(name, "out of memory", kExitFailed);
  } catch (const std::exception& error) {
    return complain(name, error.what(), kExitFailed);
  }
}

Flags Flags::command(const std::string& name, const std::string& description) {
  return {app_->add_subcommand(name, description), chosen_};
}

void Flags::run(Action action) {
  add_log_level(*this);
  app_->callback([chosen = chosen_, action = std::move(action)] { *chosen = action; });
}

Flags::Option Flags::add(const std::string& name, const std::string& placeholder,
                         const std::string& help,
                         const std::function<void(const std::string&)>& parse) {
  const auto parse_named = [name, parse](const CLI::results_t& given) {
    try {
      parse(given.back());
    } catch (const InputError& error) {
      throw InputError(name + ": " + error.what());
    }
    return true;
  };
  CLI::Option* option = app_->add_option(name, CLI::callback_t(parse_named), help);
  option->type_name(placeholder)->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  return Option(from_environment(option, name));
}

Flags::Option Flags::text(const std::string& name, const std::string& placeholder,
                          std::string& target, const std::string& help) {
  return add(name, placeholder, help, [&target](const std::string& given) { target = given; });
}

Flags::Option Flags::list(const std::string& name, const std::string& placeholder,
                          std::vector<std::string>& target, const std::string& help, bool commas) {
  CLI::Option* option = app_->add_option(name, target, help)->type_name(placeholder);
  if (name.starts_with("--")) option->allow_extra_args(false);
  if (commas) option->delimiter(',');
  return Option(from_environment(option, name));
}

Flags::Option Flags::toggle(const std::string& name, bool& target, const std::string& help) {
  return Option(from_environment(app_->add_flag(name, target, help), name));
}

}  // namespace reknit
