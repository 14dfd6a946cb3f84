#pragma once

#include <charconv>
#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/errors.hpp"

namespace CLI {
class Option;
}

namespace reknit {

struct DeclaredCommand;

/// Reads all of `text` as a decimal number. Throws InputError.
template <typename Number>
Number parse_number(const std::string& text) {
  Number value{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error == std::errc::result_out_of_range) throw InputError("'" + text + "' is out of range");
  if (error != std::errc() || stop != end || !std::isfinite(static_cast<double>(value))) {
    throw InputError("'" + text + "' is not " +
                     (std::is_integral_v<Number> ? "a whole number, 0 or more" : "a number"));
  }
  return value;
}

/// The words that an option takes, and the value that each stands for.
template <typename Value>
struct NamedValues : std::vector<std::pair<std::string, Value>> {
  using std::vector<std::pair<std::string, Value>>::vector;

  /// Such as "sparse|dense".
  std::string names() const {
    std::string text;
    for (const auto& entry : *this) text += (text.empty() ? "" : "|") + entry.first;
    return text;
  }
  /// Throws InputError.
  Value parse(const std::string& given) const {
    for (const auto& [word, value] : *this) {
      if (word == given) return value;
    }
    throw InputError("'" + given + "' is not one of " + names());
  }
};

/// The options of a program or of one of its commands: a thin front for CLI11, which keeps that
/// library's headers out of every other file. An option --some-name can also be given as the
/// environment variable REKNIT_SOME_NAME, which is read only if the chosen command has that option
/// and the command line does not give it. Targets must live until the command has run.
class Flags {
 public:
  class Option {
   public:
    Option(DeclaredCommand* command, CLI::Option* option) : command_(command), option_(option) {}
    Option& required();
    /// The help calls it required, but the command itself checks that.
    Option& needed();
    /// Leaves it out of the help.
    Option& hidden();
    /// Its variable is not read if `other`, which says the same in another way, was typed.
    Option& yields_to(const std::string& other);

   private:
    DeclaredCommand* command_;
    CLI::Option* option_;
  };

  using Action = std::function<int()>;
  using Declare = std::function<void(Flags&)>;
  /// It may throw InputError.
  using Parse = std::function<void(const std::string&)>;
  /// How many values an option takes.
  enum class Takes { kNothing, kOne, kMany };

  /// Parses the arguments, sets up logging, runs the chosen action, and turns what it throws into a
  /// message and an exit status.
  static int main(int argc, char** argv, const std::string& name, const std::string& description,
                  const Declare& declare);
  /// The same for a library: it parses `words` and runs the action, if there is one. It reads no
  /// variables, leaves logging and signals alone, and throws.
  static void call(std::vector<std::string> words, const Declare& declare);
  static std::map<std::string, Takes> options_of(const std::string& command,
                                                 const Declare& declare);

  Flags command(const std::string& name, const std::string& description);
  /// What to do once this command's options are parsed. Returns the exit status.
  void run(Action action);

  /// The help lists the options that are declared from now on under `title`. A title may recur.
  void group(const std::string& title);
  /// A whole command line, for the end of the help.
  void example(const std::string& command_line);

  /// `name` is "--name", or a bare word for a positional argument.
  Option add(const std::string& name, const std::string& placeholder, const std::string& help,
             const Parse& parse);
  /// Can be repeated, and parses each value. With `commas`, one argument can hold several.
  Option each(const std::string& name, const std::string& placeholder, const std::string& help,
              const Parse& parse, bool commas = false);
  Option text(const std::string& name, const std::string& placeholder, std::string& target,
              const std::string& help) {
    return add(name, placeholder, help, [&target](const std::string& given) { target = given; });
  }
  Option list(const std::string& name, const std::string& placeholder,
              std::vector<std::string>& target, const std::string& help, bool commas = false) {
    return each(
        name, placeholder, help, [&target](auto& given) { target.push_back(given); }, commas);
  }
  Option toggle(const std::string& name, bool& target, const std::string& help);

  /// `target` is a Number or an optional one.
  template <typename Number, typename Target>
  Option number(const std::string& name, const std::string& placeholder, Target& target,
                Number least, Number most, const std::string& help) {
    return add(name, placeholder, help, [&target, least, most](const std::string& given) {
      const auto value = parse_number<Number>(given);
      if (value < least || value > most) {
        throw InputError("'" + given + "' is not between " + shown(least) + " and " + shown(most));
      }
      target = value;
    });
  }

  template <typename Value>
  Option choice(const std::string& name, Value& target,
                const std::type_identity_t<NamedValues<Value>>& values, const std::string& help) {
    return add(name, values.names(), help,
               [&target, values](const std::string& given) { target = values.parse(given); });
  }

 private:
  explicit Flags(DeclaredCommand* command) : command_(command) {}

  template <typename Number>
  static std::string shown(Number value) {
    char digits[32];
    return {digits, std::to_chars(digits, digits + sizeof digits, value).ptr};
  }

  DeclaredCommand* command_;
};

}  // namespace reknit
