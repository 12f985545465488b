// The first line is a --match, or empty. Each other is a path, and after a tab its contents.

#include <evenkeep/rollback.hpp>
#include <sstream>

#include "../prune/memory_store.hpp"
#include "decide.hpp"

void fuzz(std::string_view input) {
  using namespace evenkeep;
  if (input.find('\0') != std::string_view::npos) return;
  std::istringstream lines{std::string(input)};
  prune::Options options = fuzz_options();
  std::getline(lines, options.naming.match);
  testing::MemoryStore store;
  for (std::string line; std::getline(lines, line);) {
    const std::string path = line.substr(0, line.find('\t'));
    const bool is_plain =
        text::is_inside_root(path) && !path.ends_with('/') && path.find("//") == path.npos;
    if (is_plain && !path.starts_with(".evenkeep-") && !store.nodes.contains(path))
      store.put(path, line.substr(path.size()));
  }
  const std::set<std::string> before = store.files();
  try {
    std::ignore = find_runs(store, options.naming);
    const prune::Plan plan = prune::plan(store, options);
    check_plan(plan);
    std::ignore =
        plan_rollback(store, {.to = "1000", .naming = options.naming, .allow_start = true});
    apply(store, plan);
    // What has no digit is no checkpoint, whatever the names were taken for.
    for (const std::string& path : before)
      insist(store.nodes.contains(path) || std::ranges::any_of(path, text::is_digit));
  } catch (const prune::Error& refusal) {
    insist(refusal.is_refusal() && store.files() == before);
  }
}
