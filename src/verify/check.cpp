// Examines every file, and makes one verdict of each checkpoint's findings.
//
// Only bytes raise a verdict or prove damage. A name can do no more than lower one to unknown.

#include <climits>
#include <map>

#include "text/escape.hpp"
#include "text/paths.hpp"
#include "verify/checksums.hpp"
#include "verify/crew.hpp"
#include "verify/format.hpp"
#include "verify/verify.hpp"

namespace evenkeep::prune::verify {
namespace {

using State = Verdict::State;

/// Shorter files are not opened: they are markers, and there may be many.
constexpr std::uint64_t shortest_format = 8;
/// Less is read sooner than a thread starts.
constexpr std::uint64_t worth_threads = 1 << 20;

struct Member {
  const Child* child;
  Finding finding{};

  [[nodiscard]] const std::string& path() const { return child->name; }
  [[nodiscard]] bool is_file() const { return child->status.type == Status::Type::file; }
  [[nodiscard]] std::uint64_t size() const { return is_file() ? child->status.size : 0; }
  [[nodiscard]] bool is_json() const { return finding.format.starts_with(formats::json.name); }
  [[nodiscard]] std::string beside(std::string_view name) const {
    return text::joined(text::parent_of(path()), name);
  }
  void conclude(State state, std::string cause) {
    finding.state = state;
    finding.cause = std::move(cause);
  }
};
/// One checkpoint's, by path.
using Members = std::map<std::string_view, Member>;

class Examiner {
 public:
  Examiner(Store& store, Verify depth, Crew& crew)
      : store_(&store), depth_(depth), is_remote_(!store.abilities().cheap_reads), crew_(&crew) {}

  void examine_file(Member& member) const {
    if (!member.is_file()) {
      member.finding.cause = "it is a link or a special file, and those are never opened";
    } else if (member.size() == 0) {
      member.finding = {.cause = "it is empty", .is_empty = true};
    } else if (member.size() < shortest_format && !member.path().ends_with(".json")) {
      member.finding.cause = "it is too short to have a format";
    } else if (!with_file(member, [&](const File& file) {
                 member.finding = examine(file, text::last_part(member.path()), *crew_);
               })) {
      member.finding.cause = "this store cannot read a part of a file";
    }
  }

  /// Holds each index against the files that it names, and each damaged file against its excuses.
  void relate(Members& members) const {
    for (auto& [path, member] : members) {
      for (const Shard& shard : member.finding.shards) find_shard(member, shard, members);
    }
    for (auto& [path, member] : members) {
      if (member.finding.state == State::damaged) excuse(member, members);
    }
  }

 private:
  /// False if the store cannot read ranges.
  bool with_file(const Member& member, const std::function<void(const File&)>& work) const {
    const ReadRange read_range = store_->open_ranges(member.path());
    std::atomic<std::uint64_t> bytes_read = 0;
    const auto unread = [&](std::uint64_t count) {
      return member.size() - std::min(count, member.size());
    };
    const auto read = [&](std::uint64_t offset, std::span<char> buffer) {
      if (read_range(offset, buffer) != buffer.size()) {
        const std::string shown = store_->locate(member.path());
        throw Error(Error::Kind::unreadable, shown,
                    "cannot read " + text::quoted(shown) + ": it shrank meanwhile; try again");
      }
      crew_->advance(
          std::min<std::uint64_t>(buffer.size(), unread(bytes_read.fetch_add(buffer.size()))));
    };
    if (read_range) work({read, member.size(), is_remote_, depth_});
    crew_->advance(unread(bytes_read));
    return static_cast<bool>(read_range);
  }

  /// A checkpoint may have been named without all its files. Those are never read.
  [[nodiscard]] bool exists(const std::string& path, const Members& members) const {
    return members.contains(path) || store_->status(path).has_value();
  }

  void find_shard(Member& index, const Shard& shard, Members& members) const {
    if (index.finding.state == State::damaged) return;
    const std::string path = index.beside(shard.name);
    const auto found = text::is_inside_root(shard.name) ? members.find(path) : members.end();
    if (found != members.end()) {
      if (shard.is_raw && found->second.is_file()) check_raw(found->second, shard, index);
      // An empty file has no format to show it damaged, but no index names one.
      if (!shard.is_raw && found->second.is_file() && found->second.size() == 0)
        found->second.conclude(State::damaged, "it is empty, though its index names it");
      return;
    }
    const auto is_member = [&](const std::string& name) {
      return members.contains(index.beside(name));
    };
    if (std::ranges::any_of(shard.alternatives, is_member)) return;
    const bool is_plain = text::is_inside_root(shard.name) && shard.name.size() <= NAME_MAX &&
                          shard.name.find_first_of("/\\\0"sv) == std::string::npos;
    const auto is_there = [&](const std::string& name) {
      return exists(index.beside(name), members);
    };
    const bool is_missing =
        is_plain && !is_there(shard.name) && std::ranges::none_of(shard.alternatives, is_there);
    index.conclude(is_missing ? State::damaged : State::unknown,
                   "it names " + text::quoted(shard.name) +
                       (is_missing ? ", which is missing" : ", which is outside the checkpoint"));
  }

  void check_raw(Member& member, const Shard& shard, const Member& index) const {
    // Whatever its first bytes happened to look like.
    member.finding = {.state = State::whole, .format = index.finding.format};
    if (member.size() < shard.size) {
      return member.conclude(State::damaged,
                             "it is cut short: it has " + std::to_string(member.size()) +
                                 " bytes, and its index needs " + std::to_string(shard.size));
    }
    if (shard.extents.empty()) return;
    crew_->expect(member.size());
    try {
      with_file(member, [&](const File& file) { check_extents(file, shard.extents); });
    } catch (const Flaw& flaw) {
      member.conclude(State::damaged, flaw.cause);
    }
  }

  /// In runs, each long enough to be worth a thread's setting up.
  void check_extents(const File& file, const std::vector<Shard::Extent>& extents) const {
    const std::size_t runs = std::min<std::uint64_t>(extents.size(), file.size / (8 << 20) + 1);
    crew_->for_each(runs, [&](std::size_t run) {
      FileInput input(file);
      for (auto i = extents.size() * run / runs; i < extents.size() * (run + 1) / runs; ++i) {
        Cursor cursor{input, extents[i].offset};
        if (checksum_of(cursor, extents[i].size, crc32c_of) == extents[i].crc32c) continue;
        damaged("the tensor at byte " + std::to_string(extents[i].offset) +
                " does not match its checksum");
      }
    });
  }

  void excuse(Member& member, const Members& members) const {
    for (const std::string& name : member.finding.excuses) {
      if (!exists(member.beside(name), members)) continue;
      return member.conclude(State::unknown, "the rest of it may be in " + text::quoted(name));
    }
    // `split` and its like cut a whole archive into `x.aa`, `x.ab` or `x.001`, `x.002`.
    std::string next = member.path();
    if (next.back() != 'a' && next.back() != '0' && next.back() != '1') return;
    ++next.back();
    const auto piece = members.find(next);
    if (piece == members.end() || !piece->second.finding.format.empty()) return;
    if (piece->second.size() == 0 || piece->second.size() > member.size()) return;
    member.conclude(State::unknown, "it seems to go on in " + text::quoted(text::last_part(next)));
  }

  Store* store_;
  Verify depth_;
  bool is_remote_;
  Crew* crew_;
};

bool is_named_as_data(std::string_view path) {
  const std::string ending = text::lowered(path.substr(path.rfind('.') + 1));
  return ending.starts_with("data-") ||
         text::is_one_of(
             ending,
             "bin bz2 chk ckpt cpt dat data db distcp dump gguf gz h5 hdf5 index joblib "
             "json keras metadata msgpack nc npy npz onnx parquet pb pickle pkl pt pth "
             "restart safetensors sql sqlite tar tgz xz zip zst");
}

/// Whether a file that is not known to be whole is a note, a marker or a vocabulary, which leaves
/// the verdict to the others.
bool is_side_file(const Member& member, std::uint64_t total) {
  constexpr std::uint64_t marker_bytes = 256;
  constexpr std::uint64_t note_bytes = 64 << 10;
  constexpr std::uint64_t vocabulary_bytes = 32 << 20;
  const Finding& finding = member.finding;
  if (!member.is_file() || finding.start == Finding::Start::zeros) return false;
  if (!finding.shards.empty()) return false;
  if (!member.is_json() && (!finding.format.empty() || is_named_as_data(member.path())))
    return false;
  const bool is_text = member.is_json() || finding.start == Finding::Start::text;
  return member.size() <= (is_text ? note_bytes : marker_bytes) ||
         member.size() <= std::min(total / 100, vocabulary_bytes);
}

Verdict verdict_of(const Members& members) {
  if (members.empty()) return {State::damaged, "", "", "it holds no files"};
  std::uint64_t total = 0;
  for (const auto& [path, member] : members) total = plus(total, member.size());
  // The largest that passes a test. JSON comes after all else, as it usually only describes.
  const auto largest = [&](const auto& passes) {
    const Member* best = nullptr;
    const auto rank = [](const Member& each) { return std::pair(!each.is_json(), each.size()); };
    for (const auto& [path, member] : members) {
      if (passes(member) && (best == nullptr || rank(member) > rank(*best))) best = &member;
    }
    return best;
  };
  const Member* main = largest([](const Member& each) { return !each.finding.format.empty(); });
  const auto because_of = [&](const Member& member, State state) {
    const bool has_own = state == State::damaged && !member.finding.format.empty();
    const Member* named = has_own ? &member : main;
    return Verdict{state, named != nullptr ? named->finding.format : "", member.path(),
                   member.finding.cause};
  };

  if (const Member* broken =
          largest([](const Member& each) { return each.finding.state == State::damaged; })) {
    return because_of(*broken, State::damaged);
  }
  if (largest([](const Member& each) { return !each.finding.is_empty; }) == nullptr)
    return because_of(members.begin()->second, State::damaged);
  // Side files count after all where nothing else is known to be whole.
  const bool has_data = main != nullptr && !main->is_json();
  if (const Member* doubtful = largest([&](const Member& each) {
        return each.finding.state != State::whole && !(has_data && is_side_file(each, total));
      })) {
    return because_of(*doubtful, State::unknown);
  }
  // A folder with only JSON may be a save that stopped after its configuration.
  const bool is_lone_file = members.size() == 1 && !contains(main->path(), "/");
  if (has_data || is_lone_file) return {State::whole, main->finding.format};
  return {State::unknown, main->finding.format, main->path(), "it holds nothing but JSON"};
}

}  // namespace

std::vector<Verdict> check(Store& store, std::span<const Files> checkpoints, Verify depth,
                           const OnProgress& on_progress) {
  std::vector<Members> all(checkpoints.size());
  std::vector<Member*> queue;
  std::uint64_t total = 0;
  for (std::size_t i = 0; i < checkpoints.size(); ++i) {
    for (const Child& child : checkpoints[i]) {
      const auto [place, is_new] = all[i].emplace(child.name, Member{&child});
      if (is_new) queue.push_back(&place->second);
      if (is_new) total = plus(total, place->second.size());
    }
  }
  // The largest first, so that no core waits at the end.
  std::ranges::stable_sort(queue, std::greater(), &Member::size);

  const Store::Abilities can = store.abilities();
  Crew crew(can.cheap_reads && total < worth_threads ? 1 : can.readers, total, on_progress);
  const Examiner examiner(store, depth, crew);
  crew.for_each(queue.size(), [&](std::size_t i) { examiner.examine_file(*queue[i]); });
  std::vector<Verdict> verdicts;
  for (Members& members : all) {
    examiner.relate(members);
    verdicts.push_back(verdict_of(members));
  }
  if (on_progress) on_progress(crew.total(), crew.total());
  return verdicts;
}

}  // namespace evenkeep::prune::verify
