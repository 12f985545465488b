#pragma once

// Checkpoints in, verdicts out. It only reads, and knows nothing of series or declarations.

#include <evenkeep/store.hpp>
#include <evenkeep/verdict.hpp>
#include <span>
#include <vector>

namespace evenkeep::prune::verify {

/// The files of one checkpoint at every depth, without its folders. Each `name` is a path in the
/// store. Only regular files are ever opened.
using Files = std::vector<Child>;

/// One verdict for each checkpoint, never `unchecked`. `depth` is not `off`. Throws an `Error` of
/// the kind `unreadable` if a file cannot be read, since that is no verdict.
[[nodiscard]] std::vector<Verdict> check(Store& store, std::span<const Files> checkpoints,
                                         Verify depth, const OnProgress& on_progress = {});

}  // namespace evenkeep::prune::verify
