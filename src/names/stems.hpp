#pragma once

#include <evenkeep/plan.hpp>
#include <string>
#include <unordered_map>

#include "names/fields.hpp"

namespace evenkeep::prune {

/// Finds the part of a key that names its checkpoint: `run/step-5` of `run/step-5/model.bin`.
class Stems {
 public:
  /// The names must outlive it.
  explicit Stems(const Names& names);

  [[nodiscard]] std::string_view of(std::string_view key);

 private:
  struct Siblings {
    std::string_view first;
    bool differ = false;
  };

  Siblings& siblings_of(std::string_view folder);

  /// Folders with one parent whose names differ only in their numbers.
  std::unordered_map<std::string, Siblings> siblings_;
  std::vector<Field> fields_;
  std::string scratch_;
};

/// Whether a path lies where a rollback or a removal has set it aside.
bool is_set_aside(std::string_view path);

}  // namespace evenkeep::prune
