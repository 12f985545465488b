#pragma once

#include <map>

#include "names/columns.hpp"
#include "names/placing.hpp"

namespace evenkeep::prune {

/// By their patterns.
using Drafts = std::map<std::string, Draft>;

/// Gathers the groups that follow a known layout.
class LayoutMatcher {
 public:
  explicit LayoutMatcher(Scene& scene) : scene_(&scene) {}

  /// False if the group follows none.
  bool gather(const Table& table, Drafts& drafts, Detection& detection);

 private:
  bool applies(const Layout& layout, const Family& family, const Table& table);
  bool is_confirmed(const Layout& layout, const Table& table);

  Scene* scene_;
  /// For each layout, the folders with a name in them that it expects beside its checkpoints.
  std::map<const Layout*, std::set<std::string_view>> homes_;
};

/// The folder that a stem's series is in: its parent, or the parent of its folder of shares.
std::string_view home_of(std::string_view stem);

}  // namespace evenkeep::prune
