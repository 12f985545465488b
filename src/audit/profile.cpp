#include "audit/profile.hpp"

#include "layouts/layouts.hpp"
#include "names/by_layout.hpp"

namespace evenkeep::prune {
namespace {

/// Enough that one or two odd saves among them are outvoted.
constexpr std::size_t precedents = 5;
/// An empty archive, or an error message in place of a dump.
constexpr std::uint64_t tiny_bytes = 512;
/// The same with headers: an empty tar file has 10 KiB.
constexpr std::uint64_t small_bytes = std::uint64_t{16} << 10;

bool is_mark(const std::string& word) {
  const Vocabulary& words = vocabulary();
  return words.best_marks.contains(word) || words.latest_marks.contains(word) ||
         words.keep_marks.contains(word);
}

/// As `-v1` or `-last` beside the plain name.
bool is_a_copy(std::string_view tail) {
  bool is_copy = false;
  for_each_word(tail, [&](std::string_view word) {
    is_copy = is_copy || word == "v" || is_mark(text::lowered(word));
  });
  return is_copy;
}

Part part_of(const Profile& profile, std::string_view path) {
  const auto found = std::ranges::lower_bound(profile.parts, path, {}, &Part::path);
  return found != profile.parts.end() && found->path == path ? *found : Part{path};
}

/// Compressed dumps shrink a little all the time, but a size that has never varied is exact.
Shortfall shortfall_in_size(std::uint64_t size, const std::vector<std::uint64_t>& before) {
  const std::uint64_t last = before.back();
  if (2 * size < last) return Shortfall::much;
  const bool is_fixed = before.size() > 1 && std::ranges::count(before, last) == std::ssize(before);
  if (!is_fixed || size >= last) return Shortfall::none;
  // Two can be equal by chance, and a twentieth can be a shorter log.
  return before.size() > 2 && size < last - last / 20 ? Shortfall::much : Shortfall::slight;
}

/// `before` has the same part of the last whole checkpoints. Only a large part's size counts, since
/// logs and settings grow and shrink.
Shortfall shortfall_in_part(const Part& actual, const std::vector<Part>& before, bool is_large) {
  const Part& last = before.back();
  const bool has_fixed_count =
      2 * std::ranges::count(before, last.count, &Part::count) > std::ssize(before);
  const std::uint32_t fewest =
      has_fixed_count ? last.count : (std::ranges::min(before, {}, &Part::count).count + 1) / 2;
  if (actual.count < fewest) return Shortfall::much;
  const std::uint64_t smallest = std::ranges::min(before, {}, &Part::least).least;
  if (!is_large) return actual.size == 0 && smallest > 0 ? Shortfall::slight : Shortfall::none;
  // Ranks write shards of much the same size, and one that is cut short hardly shows in their sum.
  const bool are_shards = actual.count == last.count && 2 * smallest * last.count >= last.size;
  if (are_shards && 2 * actual.least < smallest) return Shortfall::much;
  std::vector<std::uint64_t> sizes;
  sizes.reserve(before.size());
  for (const Part& part : before) sizes.push_back(part.size);
  return shortfall_in_size(actual.size, sizes);
}

bool is_stub(const Profile& profile, const Profile& whole) {
  const auto is_file = [](const Part& part) { return !part.path.ends_with('/'); };
  if (whole.size == 0) {
    return profile.size == 0 && std::ranges::any_of(whole.parts, is_file) &&
           std::ranges::none_of(profile.parts, is_file);
  }
  if (profile.size <= tiny_bytes && profile.size <= whole.size / 10) return true;
  return profile.size <= small_bytes && profile.size <= whole.size / 100;
}

}  // namespace

std::string kind_of(const Subject& subject, Entry entry) {
  std::string blanked;
  append_blanked(subject.head(entry), blanked);
  blanked += '#';
  append_blanked(subject.tail(entry), blanked);
  std::string kind;
  for_each_word(blanked, [&](std::string_view word) {
    const std::string lower = text::lowered(word);
    if (!is_mark(lower) && !text::is_one_of(lower, "v e nan inf am pm")) kind.append(word) += ' ';
  });
  // Other scripts have words too.
  for (const char c : blanked) {
    if (static_cast<unsigned char>(c) > 0x7f) kind += c;
  }
  return kind;
}

Profiler::Profiler(const Subject& subject) : subject_(subject) {
  has_keys_ = subject.folder == nullptr &&
              subject.series.name.find_first_of("/*") != std::string::npos &&
              std::ranges::any_of(subject.series.entries, [&](Entry entry) {
                return subject.scene.stem(entry).size() + 1 < subject.scene.names[entry].size();
              });
  if (subject.found.layout != nullptr && subject.found.layout->has_copies) return;
  has_pieces_ = std::ranges::any_of(subject.series.checkpoints, [&](const Checkpoint& checkpoint) {
    if (checkpoint.count == 1) return false;
    const std::vector<Entry> needed = needed_entries(checkpoint);
    return subject.scene.stem(needed.front()) != subject.scene.stem(needed.back());
  });
}

/// Without copies, which may or may not be there.
std::vector<Entry> Profiler::needed_entries(const Checkpoint& checkpoint) const {
  const auto entries = subject_.series.entries_of(checkpoint);
  std::vector<Entry> needed(entries.begin(), entries.end());
  if (needed.size() == 1) return needed;
  const auto drop_unless_all = [&](auto is_extra) {
    if (!std::ranges::all_of(needed, is_extra)) std::erase_if(needed, is_extra);
  };
  const auto is_outside_shares = [&](Entry entry) {
    const std::string_view stem = subject_.scene.stem(entry);
    return home_of(stem) == text::parent_of(stem);
  };
  drop_unless_all(is_outside_shares);
  drop_unless_all([&](Entry entry) { return is_a_copy(subject_.tail(entry)); });
  if (subject_.found.layout != nullptr && subject_.found.layout->has_copies &&
      is_outside_shares(needed.front())) {
    const std::string_view first = subject_.scene.stem(needed.front());
    drop_unless_all([&](Entry entry) { return subject_.scene.stem(entry) != first; });
  }
  return needed;
}

Profile Profiler::of(const Checkpoint& checkpoint) {
  Profile profile;
  std::unordered_set<std::string_view> seen;
  for (const Entry entry : needed_entries(checkpoint)) {
    const Scene& scene = subject_.scene;
    if (checkpoint.count > 1 && !seen.insert(scene.names[entry]).second) continue;  // Listed twice.
    const Measure measure = scene.sight.measure(entry);
    profile.size += measure.size;
    const bool is_key = scene.stem(entry).size() + 1 < scene.names[entry].size();
    // No path inside starts with a slash.
    if (has_pieces_ && !is_key) {
      profile.parts.push_back(
          {*paths_.insert('/' + kind_of(subject_, entry)).first, 1, measure.size, measure.size});
    }
    scene.for_each_part(entry, scene.stem(entry).size(), [&](Part part) {
      if (is_key) part.path = *paths_.emplace(part.path).first;
      profile.parts.push_back(part);
    });
  }
  if (checkpoint.count > 1 || has_pieces_) merge_parts(profile.parts);
  return profile;
}

void Precedent::add(const Profile& whole) {
  if (recent_.size() == precedents) recent_.pop_front();
  recent_.push_back(&whole);
}

Shortfall Precedent::shortfall_in_parts(const Profile& profile) const {
  const Profile& last = *recent_.back();
  const auto files_in = [](const Profile& each) {
    std::size_t files = 0;
    for (const Part& part : each.parts) files += part.count;
    return files;
  };
  if (last.parts.size() > most_parts_of_a_save) {
    return 2 * files_in(profile) < files_in(last) ? Shortfall::much : Shortfall::none;
  }
  Shortfall worst = Shortfall::none;
  std::vector<Part> before;
  for (const Part& expected : last.parts) {
    before.clear();
    for (const Profile* whole : recent_) {
      const Part part = part_of(*whole, expected.path);
      if (part.count > 0) before.push_back(part);
    }
    const Part actual = part_of(profile, expected.path);
    if (2 * before.size() > recent_.size()) {
      worst = std::max(worst, shortfall_in_part(actual, before, expected.size > last.size / 10));
    } else if (2 * before.size() == recent_.size() && actual.count == 0 && expected.size > 0) {
      // It has only just appeared. It may be an extra, or what the earlier ones lacked.
      worst = std::max(worst, Shortfall::slight);
    }
  }
  return worst;
}

Shortfall Precedent::shortfall_of(const Profile& profile) const {
  if (recent_.empty()) return Shortfall::none;
  // One save that was unusually large must not make the next look small.
  const auto last_two = recent_.end() - std::min<std::ptrdiff_t>(std::ssize(recent_), 2);
  const Profile& usual = **std::ranges::min_element(last_two, recent_.end(), {}, &Profile::size);
  if (is_stub(profile, *recent_.back()))
    return is_stub(profile, usual) ? Shortfall::stub : Shortfall::much;
  std::vector<std::uint64_t> sizes;
  sizes.reserve(recent_.size());
  for (const Profile* whole : recent_) sizes.push_back(whole->size);
  return std::max(shortfall_in_size(profile.size, sizes), shortfall_in_parts(profile));
}

}  // namespace evenkeep::prune
