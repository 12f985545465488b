// The first line is a --match, or empty. The others are names.

#include <sstream>

#include "decide.hpp"

void fuzz(std::string_view input) try {
  using namespace evenkeep::inventory;
  if (input.find('\0') != std::string_view::npos) return;
  std::istringstream lines{std::string(input)};
  NameOptions options;
  std::getline(lines, options.match);
  Inventory inventory;
  for (std::string name; std::getline(lines, name);) inventory.names.add(name);
  detect_series(inventory, options);
  decide_and_report(inventory);
} catch (const evenkeep::inventory::Refusal& refusal) {
  insist(*refusal.what() != '\0');
}
