#pragma once

#include <evenkeep/prune.hpp>

#include "audit/subject.hpp"
#include "names/zone.hpp"

namespace evenkeep::prune {

/// The series in a store's root, with their evidence and the holds that no policy can change. A
/// plan and a rollback both start from it. It only reads, and refuses as `plan` does.
class Survey {
 public:
  /// `names` is empty, and must outlive it. A series of up to `harmless` needs no evidence.
  Survey(Store& store, Names& names, const Naming& naming, std::size_t harmless);

  [[nodiscard]] Subject subject(Found& each) {
    return {scene, &folder, each, each.series, warnings};
  }

  Zone zone;
  Folder folder;
  Scene scene;
  std::vector<Found> found;
  std::vector<std::string> warnings;
};

/// Why a series' names rule out pruning it in a folder that nobody has picked, or empty.
std::string why_not_unasked(const Found& found);

}  // namespace evenkeep::prune
