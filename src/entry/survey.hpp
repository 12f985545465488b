#pragma once

#include "entry/declared.hpp"
#include "guess/guess.hpp"
#include "prune/series_view.hpp"

namespace evenkeep::prune {

/// The series of a folder or a listing, with the holds that need no policy. Every command starts
/// from it. It only reads, and refuses as `plan` does.
class Survey {
 public:
  /// What it is for.
  enum class Purpose : std::uint8_t {
    pruning,    ///< It needs a policy, and a series too short to lose any needs no evidence.
    reading,    ///< A lone name needs no evidence.
    declaring,  ///< Every series needs evidence, and none need have a checkpoint yet.
  };

  /// The plan is empty. It and the store must outlive the survey.
  Survey(Plan& plan, Store& store, const Options& given, const std::optional<Declaration>& file,
         Purpose purpose);
  /// For a listing, whose names the plan has. It has the series too, if their tool has listed them.
  Survey(Plan& plan, const std::string& where, bool is_plain, const Options& given,
         const std::optional<Declaration>& file);
  Survey(const Survey&) = delete;
  Survey& operator=(const Survey&) = delete;

  /// Decides each series, and moves them into the plan.
  void decide_all();
  /// The same for a plan that removes nothing.
  void describe_all();

  /// The policy is the declared one, with the caller's options laid over it.
  Declaration declaration;
  std::optional<Folder> folder;
  Placement placement;
  std::vector<SeriesView> views;

 private:
  void name_series(const std::optional<Declaration>& file);
  void find_series(const guess::Request& request);
  void make_views();
  void keep_dates_readable(const SeriesView& view, const std::vector<bool>& pinned);
  void finish();

  Plan* plan_;
  /// The series come from a file, so there is nothing to guess.
  bool is_declared_ = false;
};

}  // namespace evenkeep::prune
