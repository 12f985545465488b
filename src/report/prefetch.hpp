#pragma once

#include <evenkeep/plan.hpp>

namespace evenkeep::report {

/// Call it before reading a checkpoint's names, when going through a series in order. A large
/// listing in another order would otherwise wait for memory twice at every name.
/// Unless it is inlined, GCC takes it for a call with no effect and drops it.
[[gnu::always_inline]] inline void prefetch_names(const prune::Names& names,
                                                  const prune::Series& series,
                                                  const prune::Checkpoint& checkpoint) {
  constexpr std::size_t distance = 16;
  if (checkpoint.first + 2 * distance >= series.entries.size()) return;
  __builtin_prefetch(names.address_of_bounds(series.entries[checkpoint.first + 2 * distance]));
  const std::string_view name = names[series.entries[checkpoint.first + distance]];
  __builtin_prefetch(name.data());
  __builtin_prefetch(name.data() + name.size());
}

}  // namespace evenkeep::report
