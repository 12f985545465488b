#pragma once

#include <filesystem>
#include <optional>

#include "cli/decision.hpp"
#include "cli/removal.hpp"

namespace evenkeep::cli {

/// What came of applying a verdict.
struct Outcome {
  bool applied = false;
  /// The checkpoints that should have gone, and stayed.
  std::vector<const inventory::Checkpoint*> stuck;
  std::vector<std::string> errors;
};

/// One pruning of a folder, for the command and for Python. The constructor plans.
class Pruning {
 public:
  enum class Mode : std::uint8_t { plan, apply };

  /// Throws a `Refusal`, and deletes nothing, if the folder or an option is wrong or ambiguous.
  Pruning(const std::filesystem::path& path, const PolicyOptions& options, Mode mode);

  [[nodiscard]] const Verdict& verdict() const { return verdict_; }
  /// Removes what the verdict does not keep, if the mode is `apply`.
  Outcome carry_out() const;

 private:
  std::optional<Remover> remover_;
  inventory::Folder folder_;
  Verdict verdict_;
};

}  // namespace evenkeep::cli
