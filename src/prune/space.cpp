#include "prune/space.hpp"

#include <fmt/core.h>

#include "text/escape.hpp"
#include "text/sizes.hpp"

namespace evenkeep::prune {
namespace {

struct Name {
  const Status* file;
  std::size_t holder;
};

}  // namespace

Space::Space(Folder& folder, Series& series) : folder_(&folder), series_(&series) {
  std::vector<Name> names;
  for (Checkpoint& checkpoint : series.checkpoints) {
    checkpoint.bytes = 0;
    for (const Entry entry : series.entries_of(checkpoint)) {
      const Contents& contents = folder.contents(entry);
      checkpoint.bytes += contents.bytes;
      for (const Status& file : contents.shared) names.push_back({&file, sizes_.size()});
    }
    sizes_.push_back(checkpoint.bytes);
  }
  std::ranges::stable_sort(names, {}, [](const Name& name) { return name.file->id; });
  // Files with the same holders are one share: a snapshot tree has millions, in few such sets.
  std::map<std::vector<std::size_t>, std::size_t> shares;
  std::vector<std::size_t> holders;
  for (std::size_t start = 0, end = 0; start < names.size(); start = end) {
    const Status& file = *names[start].file;
    holders.clear();
    for (; end < names.size() && names[end].file->id == file.id; ++end) {
      if (holders.empty() || holders.back() != names[end].holder)
        holders.push_back(names[end].holder);
    }
    const std::uint64_t freeable = end - start >= file.hard_links ? file.bytes : 0;
    if (holders.size() == 1) {
      sizes_[holders.front()] += file.bytes;
      series.checkpoints[holders.front()].bytes += freeable;
      continue;
    }
    const auto [share, is_new] = shares.try_emplace(holders, shared_.size());
    if (is_new) {
      shared_.push_back({0, holders});
      freeable_.push_back(0);
    }
    shared_[share->second].bytes += file.bytes;
    freeable_[share->second] += freeable;
  }
}

std::uint64_t Space::bytes_that_stay() const {
  const auto stays = [&](std::size_t i) { return series_->checkpoints[i].stays(); };
  std::uint64_t bytes = 0;
  for (std::size_t i = 0; i < sizes_.size(); ++i) bytes += stays(i) ? sizes_[i] : 0;
  for (const SharedSize& share : shared_)
    bytes += std::ranges::any_of(share.holders, stays) ? share.bytes : 0;
  return bytes;
}

std::size_t Space::index_of(const Checkpoint& checkpoint) const {
  const std::vector<Checkpoint>& all = series_->checkpoints;
  return std::ranges::lower_bound(all, checkpoint.position, {}, &Checkpoint::position) -
         all.begin();
}

void Space::observe(Plan& plan) const {
  for (const Checkpoint& checkpoint : series_->checkpoints) {
    const Entry first = series_->entries[checkpoint.first];
    for (const Entry entry : series_->entries_of(checkpoint)) {
      const Contents& contents = folder_->contents(entry);
      plan.observed[entry] = {folder_->status(entry), contents.last_written};
      if (checkpoint.stays() || contents.obstacle.empty()) continue;
      plan.obstacles.try_emplace(
          first,
          fmt::format("cannot remove {}: {}", text::quoted(plan.names[first]), contents.obstacle));
    }
  }
}

void Space::settle_accounts(Plan& plan, std::optional<std::uint64_t> cap) {
  observe(plan);
  const auto goes = [&](std::size_t i) {
    const Checkpoint& checkpoint = series_->checkpoints[i];
    return !checkpoint.stays() && !plan.obstacles.contains(series_->entries[checkpoint.first]);
  };
  for (std::size_t i = 0; i < shared_.size(); ++i) {
    if (!std::ranges::all_of(shared_[i].holders, goes)) continue;
    series_->checkpoints[shared_[i].holders.back()].bytes += freeable_[i];
    plan.shared_bytes += freeable_[i];
  }
  if (!cap || bytes_that_stay() <= *cap) return;
  plan.errors.push_back(fmt::format(
      "cannot meet --max-size {}: the newest and the protected checkpoints of {} alone take more, "
      "so the cap took none, and {} stay",
      text::bytes_text(*cap), text::quoted(series_->name), text::bytes_text(bytes_that_stay())));
}

}  // namespace evenkeep::prune
