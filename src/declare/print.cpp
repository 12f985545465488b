// Prints a declaration for a person to edit. toml++ can write no comments.

#include <fmt/format.h>

#include "declare/keys.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

/// A JSON string is one of TOML too.
std::string toml_of(const std::string& value) { return text::json_string(value); }
std::string toml_of(bool value) { return value ? "true" : "false"; }
std::string toml_of(std::size_t value) { return std::to_string(value); }
std::string toml_of(Best best) {
  if (best == Best::by_name) return {};
  return best == Best::lowest ? R"("min")" : R"("max")";
}
std::string toml_of(std::optional<Verify> depth) {
  if (depth == Verify::off) return R"("off")";
  if (depth == Verify::ends) return R"("ends")";
  return depth == Verify::full ? R"("full")" : "";
}

std::string toml_of(const Strings& values) {
  // A longer list gets a line for each.
  constexpr std::size_t most_in_a_line = 8;
  if (values.size() == 1) return toml_of(values.front());
  Strings quoted;
  for (const std::string& value : values) quoted.push_back(toml_of(value));
  return fmt::format("[{}]", fmt::join(quoted, values.size() > most_in_a_line ? ",\n  " : ", "));
}

std::string toml_of(const TextTable& table) {
  Strings pairs;
  for (const auto& [key, value] : table) pairs.push_back(toml_of(key) + " = " + toml_of(value));
  return fmt::format("{{{}}}", fmt::join(pairs, ", "));
}

std::string toml_of(const std::optional<Point>& point) {
  if (!point) return {};
  return toml_of(std::visit([](const auto& value) { return fmt::format("{}", value); }, *point));
}

std::string toml_of(std::optional<std::uint64_t> size) {
  if (!size) return {};
  constexpr std::string_view units = "KMGT";
  std::size_t unit = 0;
  for (; unit < units.size() && *size % 1024 == 0; ++unit) *size /= 1024;
  return fmt::format(R"("{}{}")", *size, unit > 0 ? units.substr(unit - 1, 1) : "");
}

std::string line_of(std::string_view key, const std::string& value, std::string_view comment) {
  const std::string line = fmt::format("{} = {}", key, value);
  return comment.empty() ? line + '\n' : fmt::format("{:<24}  # {}\n", line, comment);
}

}  // namespace

std::string to_toml(const Declaration& declaration) {
  std::string toml = fmt::format("version = {}\n", declaration_version);
  const auto add_unless_usual = [&](const auto& given, const auto& usual) {
    return [&](std::string_view key, auto member, std::string_view comment) {
      std::string value = toml_of(given.*member);
      // People add to their pins.
      if (key == "pins" && !value.starts_with('[')) value = '[' + value + ']';
      if (value != toml_of(usual.*member) || key == "match") toml += line_of(key, value, comment);
    };
  };
  const Options none;
  for_each_policy_key(add_unless_usual(declaration.policy, none));
  if (declaration.recursive)
    toml += line_of("recursive", "true", "for every run below this folder");
  for (const DeclaredSeries& series : declaration.series) {
    toml += "\n[[series]]\n";
    DeclaredSeries usual;
    if (!series.layout.empty()) {
      toml += line_of("layout", toml_of(series.layout), "its markers and trackers are heeded");
      usual = layout_called(series.layout).series.front();
    }
    for_each_series_key(add_unless_usual(series, usual));
  }
  return toml;
}

}  // namespace evenkeep::prune
