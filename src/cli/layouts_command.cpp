#include <fmt/format.h>

#include "cli/commands.hpp"
#include "declare/declaration.hpp"
#include "text/json_text.hpp"

namespace evenkeep::cli {

int run_layouts(const LayoutsOptions& options) {
  text::Json all;
  for (const prune::Layout& layout : prune::known_layouts()) {
    std::vector<std::string> patterns;
    patterns.reserve(layout.series.size());
    for (const prune::DeclaredSeries& series : layout.series)
      patterns.push_back(series.match.front());
    all.push_back({{"name", layout.name},
                   {"id", layout.id},
                   {"series", patterns},
                   {"source", layout.source}});
    if (!options.json)
      fmt::print("{:<21}{:<32}{}\n", layout.id, layout.name, fmt::join(patterns, "  "));
  }
  if (options.json) fmt::print("{}", text::json_text({{"layouts", all}}));
  return 0;
}

}  // namespace evenkeep::cli
