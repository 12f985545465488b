#include "inventory/inventory.hpp"

#include <algorithm>

namespace evenkeep::inventory {
namespace {

/// Sorts by position. Positions are usually spread evenly, so dealing them into ranges first leaves
/// many small sorts that fit the cache.
void sort_members(std::vector<Member>& members) {
  const auto earlier = [](const Member& a, const Member& b) {
    return a.position != b.position ? a.position < b.position : a.entry < b.entry;
  };
  if (std::ranges::is_sorted(members, earlier)) return;
  const auto [least, most] = std::ranges::minmax(members, earlier);
  const std::size_t ranges = members.size() / 4096 + 1;
  const double width = (most.position.real - least.position.real) / static_cast<double>(ranges);
  const auto range_of = [&, low = least.position.real](const Member& member) {
    return width > 0 ? static_cast<std::size_t>((member.position.real - low) / width) : 0;
  };
  std::vector<std::ptrdiff_t> ends(ranges + 2);
  for (const Member& member : members) ++ends[std::min(ranges, range_of(member)) + 1];
  for (std::size_t i = 1; i < ends.size(); ++i) ends[i] += ends[i - 1];
  std::vector<Member> dealt(members.size());
  for (const Member& member : members) dealt[ends[std::min(ranges, range_of(member))]++] = member;
  for (std::size_t i = 0; i <= ranges; ++i) {
    std::sort(dealt.begin() + (i == 0 ? 0 : ends[i - 1]), dealt.begin() + ends[i], earlier);
  }
  members = std::move(dealt);
}

}  // namespace

void Series::assign(std::vector<Member> members) {
  sort_members(members);
  entries.reserve(members.size());
  checkpoints.reserve(members.size());
  for (const Member& member : members) {
    if (checkpoints.empty() || checkpoints.back().position != member.position) {
      checkpoints.push_back({member.position, 0, static_cast<std::uint32_t>(entries.size())});
    }
    ++checkpoints.back().count;
    entries.push_back(member.entry);
  }
}

Entry Names::add(std::string_view name) {
  if (chunks_.empty() || chunks_.back().capacity() - chunks_.back().size() <= name.size()) {
    const std::size_t wanted = std::size_t{4096} << std::min<std::size_t>(chunks_.size(), 8);
    chunks_.emplace_back().reserve(std::max(wanted, name.size() + 1));
  }
  std::string& chunk = chunks_.back();
  const std::size_t start = chunk.size();
  chunk.append(name).push_back('\0');
  views_.push_back(std::string_view(chunk).substr(start, name.size()));
  return size() - 1;
}

}  // namespace evenkeep::inventory
