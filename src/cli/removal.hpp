#pragma once

// The one place that deletes.

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "inventory/folder.hpp"

namespace evenkeep::cli {

/// The right to remove things from a folder. A second pruner waits until this one is destroyed.
class Remover {
 public:
  /// Throws a `Refusal` if the folder cannot be opened.
  explicit Remover(std::filesystem::path folder);
  Remover(const Remover&) = delete;
  Remover& operator=(const Remover&) = delete;
  ~Remover();

  /// Puts back the files of a checkpoint that a killed pruner had only partly moved out of sight.
  /// Throws `std::runtime_error` if it cannot, since the folder would then be misread.
  void restore_interrupted() const;

  /// Moves a checkpoint out of sight, whole or not at all. Throws `std::runtime_error` with the
  /// cause if it stays. One that is gone already is no error.
  void hide(const inventory::Folder& folder, std::span<const inventory::Entry> entries) const;

  /// Deletes all that is out of sight, whoever put it there. Returns a message for each failure.
  [[nodiscard]] std::vector<std::string> empty_trash() const;

 private:
  void restore(const std::filesystem::path& staging) const;

  std::filesystem::path folder_;
  int descriptor_;
};

}  // namespace evenkeep::cli
