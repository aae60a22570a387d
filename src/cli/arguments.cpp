#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/value_semantic.hpp>
#include <cmath>
#include <iterator>

#include "config/files.hpp"
#include "morantail/error.hpp"
#include "yaml/scalars.hpp"

namespace morantail::cli {
namespace {

namespace po = boost::program_options;

std::string see_help(const Command& command) {
  return fmt::format("see 'morantail {} --help'", command.name);
}

/// The share of their letters that two words have in common. Order is ignored, as most slips are swaps.
double likeness(std::string a, std::string b) {
  std::erase(a, '-');
  std::erase(b, '-');
  std::ranges::sort(a);
  std::ranges::sort(b);
  std::string common;
  std::ranges::set_intersection(a, b, std::back_inserter(common));
  return 2.0 * static_cast<double>(common.size()) / static_cast<double>(a.size() + b.size());
}

[[noreturn]] void refuse_unknown(const Command& command, const std::string& word) {
  std::vector<std::string> names{"--help"};
  for (const Option& option : command.options) names.push_back("--" + option.name);
  const std::string name = word.substr(0, word.find('='));
  throw InputError(
      fmt::format("{} has no option '{}'; {}", command.name, name, hint(name, names, see_help(command))));
}

std::vector<po::option> split(const Command& command, const std::vector<std::string>& words) {
  po::options_description known;
  known.add_options()("help,h", "");
  for (const Option& option : command.options) {
    const std::string names = option.letter == 0 ? option.name : option.name + ',' + option.letter;
    if (option.value.empty()) {
      known.add_options()(names.c_str(), "");
    } else {
      known.add_options()(names.c_str(), po::value<std::string>());
    }
  }
  // An abbreviation that works today would break when an option is added.
  const int style = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  try {
    return po::command_line_parser(words).options(known).style(style).run().options;
  } catch (const po::unknown_option& error) {
    refuse_unknown(command, error.get_option_name());
  } catch (const po::error& error) {
    throw InputError(fmt::format("{}; {}", error.what(), see_help(command)));
  }
}

void check_option(const Option& option, const std::vector<std::string>& values) {
  if (option.required && values.empty()) {
    throw InputError(fmt::format("-{} {} is missing: {}", option.letter, option.value, option.help));
  }
  if (option.value.empty()) return;
  if (values.size() > 1 && !option.repeats) {
    throw InputError(fmt::format("--{} is given more than once", option.name));
  }
  for (const std::string& value : values) {
    // The parser takes even the next option for a value.
    if (value.empty() || value.starts_with("--")) {
      throw InputError(fmt::format("--{} must be followed by {}", option.name, option.value));
    }
  }
}

void check_operands(const Command& command, const std::vector<std::string>& operands) {
  if (operands.empty() || std::ranges::count(operands, "") > 0) {
    throw InputError(fmt::format("{} needs a {}; {}", command.name, command.operand, see_help(command)));
  }
  if (operands.size() > 1 && !command.operand_repeats) {
    const bool is_setting = operands[1].find('=') != std::string::npos;
    throw InputError(fmt::format("{} takes one {}, but '{}' follows it; {}", command.name, command.operand,
                                 operands[1],
                                 is_setting ? "each setting needs its own --set" : see_help(command)));
  }
}

}  // namespace

Arguments parse_arguments(const Command& command, const std::vector<std::string>& words) {
  Arguments arguments;
  for (const po::option& given : split(command, words)) {
    auto& values = given.string_key.empty() ? arguments.operands : arguments.options[given.string_key];
    // No shell expands the ~ of --output=~/a.h5, or of a path in quotes. Only a path can start with one.
    values.push_back(given.value.empty() ? "" : config::with_home(given.value.front()));
  }
  if (arguments.has("help")) return arguments;
  check_operands(command, arguments.operands);
  for (const Option& option : command.options) check_option(option, arguments.values(option.name));
  return arguments;
}

std::vector<double> real_numbers(const Arguments& arguments, const std::string& name) {
  std::vector<double> numbers;
  for (const std::string& text : arguments.values(name)) {
    const std::optional<double> number = yaml::parse_number(text);
    if (!number || !std::isfinite(*number))
      throw InputError(fmt::format("--{} takes a number, not '{}'", name, text));
    numbers.push_back(*number);
  }
  return numbers;
}

std::string hint(const std::string& word, const std::vector<std::string>& names,
                 const std::string& fallback) {
  constexpr double alike = 0.6;
  const auto score = [&](const std::string& name) { return likeness(yaml::lower_case(word), name); };
  const std::string nearest = std::ranges::max(names, {}, score);
  return score(nearest) >= alike ? fmt::format("did you mean '{}'?", nearest) : fallback;
}

}  // namespace morantail::cli
