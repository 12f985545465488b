#pragma once

// What the command lines of evenkeep and evenkeep-lab share.

#include <CLI/CLI.hpp>
#include <cstdio>
#include <evenkeep/store.hpp>
#include <memory>
#include <string>
#include <utility>

#include "text/escape.hpp"
#include "text/number.hpp"

namespace evenkeep::text {

/// Adds a command that runs `run` on its options, and leaves the exit code in `status`.
template <class Options>
std::pair<CLI::App&, Options&> add_command(CLI::App& app, const std::string& name,
                                           const std::string& summary, int (*run)(const Options&),
                                           int& status, const std::string& example) {
  const auto options = std::make_shared<Options>();
  CLI::App* command = app.add_subcommand(name, summary);
  command->footer("Example:\n  " + example);
  command->callback([options, run, &status] { status = run(*options); });
  return {*command, *options};
}

/// A decimal whole number. CLI11's own would read `010` as 8 and wrap `-1` around.
template <class Number>
CLI::Option* add_number(CLI::App& command, const std::string& name, Number& value,
                        const std::string& summary, Number least, Number most) {
  const auto parse = [=, &value](const std::string& text) {
    const std::optional<Number> number = parse_number<Number>(text);
    if (!number || *number < least || *number > most) {
      throw CLI::ValidationError(name + " must be a whole number from " + std::to_string(least) +
                                 " to " + std::to_string(most) + ", not '" + text + "'");
    }
    value = *number;
  };
  return command.add_option_function<std::string>(name, parse, summary)->type_name("N");
}

inline int run_command_line(CLI::App& app, int argc, char** argv, const int& status) {
  app.set_version_flag("--version", app.get_name() + " " EVENKEEP_VERSION);
  app.require_subcommand(0, 1);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(std::string(error.what()) + "; see --help");
  }
  if (!app.get_subcommands().empty()) return status;
  std::fputs(app.help().c_str(), stderr);
  return 2;
}

/// Turns what `body` throws into a message and an exit code: 2 for a wrong call or wrong input,
/// which `std::invalid_argument` and a refusal stand for, and 1 for the rest.
template <class Body>
int guarded(const char* program, Body body) noexcept {
  try {
    const int status = body();
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw std::runtime_error("cannot write to standard output");
    }
    return status;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: %s\n", program, printable_lines(error.what()).c_str());
    if (const auto* own = dynamic_cast<const prune::Error*>(&error))
      return own->is_refusal() ? 2 : 1;
    return dynamic_cast<const std::invalid_argument*>(&error) != nullptr ? 2 : 1;
  }
}

}  // namespace evenkeep::text
