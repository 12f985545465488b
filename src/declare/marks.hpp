#pragma once

// Marks that people and programs put on checkpoints. They are heeded under every declaration,
// unless its `ignore` names them, and can only keep more.

#include <evenkeep/plan.hpp>

#include "text/paths.hpp"
#include "text/words.hpp"

namespace evenkeep::prune::marks {

/// Words in a name.
inline constexpr std::string_view best = "best";
inline constexpr std::string_view latest = "last latest current newest";
inline constexpr std::string_view keep = "final keep protected pinned";
/// These say that a save was made as its run went wrong.
inline constexpr std::string_view diverged =
    "nan inf failed crash crashed emergency interrupted corrupt diverged";

/// Labels of a metric of which less is better, more is better, and either may be.
inline constexpr std::string_view losses =
    "loss valloss ppl perplexity wer cer mse mae rmse err error fid";
inline constexpr std::string_view gains =
    "acc valacc accuracy map auc bleu rouge dice iou miou psnr ssim precision recall reward";
inline constexpr std::string_view scores = "score metric val return";
/// Labels of numbers that count something, and so are no metric.
inline constexpr std::string_view steps =
    "step steps iter iters iteration iterations itr it update updates timestep timesteps nstep gs "
    "globalstep";
inline constexpr std::string_view counters =
    "epoch epochs ep tokens samples kimg t time v rank part of shard gpu node file proc";
/// Labels of numbers that tell runs or machines apart.
inline constexpr std::string_view runs = "run seed fold trial exp job version";
inline constexpr std::string_view machines = "host node server worker gpu disk user layer";

inline bool has_any(std::string_view name) {
  return text::has_word(name, best) || text::has_word(name, latest) || text::has_word(name, keep);
}

/// What follows the last dot, hyphen or low line, in lower case.
inline std::string last_word(std::string_view name) {
  const std::size_t mark = name.find_last_of(".-_");
  return mark == name.npos ? "" : text::lowered(name.substr(mark + 1));
}

/// Whether a name says that it is still being written.
inline bool is_temporary(std::string_view name) {
  const std::string start = text::lowered(name.substr(0, 4));
  return start == "tmp-" || start == "tmp_" || name.ends_with('~') ||
         text::is_one_of(last_word(name),
                         "tmp temp part partial incomplete inprogress crdownload lock") ||
         name.find(".orbax-checkpoint-tmp") != name.npos || name.find(".tempstate") != name.npos;
}

/// What a file such as `ckpt-100.keep` or `ckpt-100-unfinished` says of the name before its suffix.
inline Hold of_suffix(std::string_view name) {
  const std::string word = last_word(name);
  if (word == "unfinished") return Hold::unfinished;
  if (word.empty() || name[name.size() - word.size() - 1] != '.') return Hold::none;
  if (text::is_one_of(word, "incomplete inprogress failed")) return Hold::unfinished;
  return text::is_one_of(word, "protected keep pin pinned hold best") ? Hold::marked : Hold::none;
}

/// What a file such as `.keep`, `KEEP.txt` or `INCOMPLETE` says of the checkpoint that it is in.
inline Hold of_file_inside(std::string_view path) {
  if (path.size() > std::string_view("_DO_NOT_DELETE.txt").size()) return Hold::none;
  if (path == ".pin" || path == ".hold") return Hold::marked;
  if (path == ".lock") return Hold::unfinished;
  if (path.starts_with('.') || path.starts_with('_')) path.remove_prefix(1);
  if (path.ends_with(".txt") || path.ends_with(".md")) path = path.substr(0, path.rfind('.'));
  if (path.find_first_of(". ") != path.npos) return Hold::none;
  const std::string word = text::lowered(path);
  if (text::is_one_of(word, "incomplete unfinished inprogress in_progress failed"))
    return Hold::unfinished;
  constexpr std::string_view protecting =
      "keep keepme keep_me protected pinned do_not_delete donotdelete best is_best";
  return text::is_one_of(word, protecting) ? Hold::marked : Hold::none;
}

/// Folders that belong to the file system.
inline bool is_system_folder(std::string_view name) {
  return text::is_one_of(name,
                         "lost+found .snapshot .snapshots .zfs $RECYCLE.BIN #recycle @eaDir") ||
         name.starts_with(".Trash") || name == "System Volume Information";
}

/// Whether a rollback has put this path of a listing out of the way.
inline bool is_set_aside(std::string_view path) {
  return path.starts_with("abandoned/") || path.find("/abandoned/") != path.npos;
}

}  // namespace evenkeep::prune::marks
