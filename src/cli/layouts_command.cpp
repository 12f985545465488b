#include <fmt/format.h>

#include "cli/commands.hpp"
#include "layouts/layouts.hpp"
#include "text/json_text.hpp"

namespace evenkeep::cli {

int run_layouts(const LayoutsOptions& options) {
  text::Json all;
  for (const prune::Layout& layout : prune::known_layouts()) {
    std::vector<std::string> patterns;
    patterns.reserve(layout.families.size());
    for (const prune::Family& family : layout.families) patterns.push_back(family.text());
    all.push_back({{"name", layout.name}, {"series", patterns}, {"source", layout.source}});
    if (!options.json) fmt::print("{:<32}{}\n", layout.name, fmt::join(patterns, "  "));
  }
  if (options.json) fmt::print("{}", text::json_text({{"layouts", all}}));
  return 0;
}

}  // namespace evenkeep::cli
