#include "entry/declared.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <evenkeep/schedule.hpp>
#include <filesystem>
#include <fstream>

#include "declare/keys.hpp"
#include "declare/pattern.hpp"
#include "prune/points.hpp"
#include "store/errors.hpp"
#include "store/own_names.hpp"
#include "store/posix.hpp"
#include "text/ascii.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

/// One byte more than a declaration may have, so that its parser can refuse it.
std::string read_local(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes(max_declaration_bytes + 1, '\0');
  file.read(bytes.data(), std::ssize(bytes));
  if (!file.is_open() || file.bad()) throw posix::read_error(path, errno);
  bytes.resize(file.gcount());
  return bytes;
}

std::string text_of(const Point& point) {
  return std::visit([](const auto& value) { return fmt::format("{}", value); }, point);
}

/// What a change of `keep` or `origin` costs, since the anchors of one are not those of another.
std::string cost_of_other_anchors(const Plan& plan, std::size_t keep) {
  // The widest that was seen when `keep` changed from run to run, as a multiple of T/N.
  constexpr double worst_seen = 2.9;
  std::string cost = fmt::format(
      "other anchors are kept, and until the run has outgrown those that go, the declared policy "
      "can leave gaps of about {}*T/{} where it promised {:.2f}*T/{}",
      worst_seen, keep, Schedule::best(std::max<std::size_t>(keep, 2) - 1).efficiency(), keep);
  for (const Series& series : plan.series) {
    const double length = series.newest.real - series.origin.real;
    if (length <= 0 || plan.series.size() > 1) continue;
    cost += fmt::format(". The largest gap is now {:.2f}*T/{}",
                        series.largest_gap * static_cast<double>(keep) / length, keep);
  }
  return cost;
}

}  // namespace

std::optional<std::string> own_declaration(Store& store) {
  const std::string name(own::declaration);
  const std::optional<Status> status = store.status(name);
  if (!status) return std::nullopt;
  if (status->type == Status::Type::link && store.abilities().real_folders)
    return read_local(store.locate(name));
  if (status->type != Status::Type::file) {
    throw invalid(store.locate(name), "{} is no file; move it away, and run `evenkeep init`",
                  text::quoted(store.locate(name)));
  }
  // The parser refuses one that is too large, and need not see it for that.
  return status->size > max_declaration_bytes ? std::string(max_declaration_bytes + 1, ' ')
                                              : store.read(name);
}

std::optional<Declaration> declaration_for(Store* store, const Naming& naming) {
  if (!naming.config.empty()) return parse_declaration(read_local(naming.config), naming.config);
  if (const auto own = store != nullptr ? own_declaration(*store) : std::nullopt)
    return parse_declaration(*own, store->locate(std::string(own::declaration)));
  const std::string inherited =
      naming.inherited.empty() && store != nullptr ? declaration_above(*store) : naming.inherited;
  if (inherited.empty()) return std::nullopt;
  return parse_declaration(inherited, "the evenkeep.toml above the folder");
}

std::string declaration_above(const Store& store) {
  std::error_code failure;
  std::filesystem::path folder = std::filesystem::canonical(store.locate(""), failure);
  struct stat own {};
  if (failure || !store.abilities().real_folders || ::stat(folder.c_str(), &own) != 0) return {};
  while (folder.has_relative_path()) {
    folder = folder.parent_path();
    const std::string path = folder / own::declaration;
    struct stat file {};
    if (::stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) continue;
    // Anyone can write to /tmp, and must not set a policy for the folders in it.
    if (file.st_uid != own.st_uid && file.st_uid != ::geteuid() && file.st_uid != 0) continue;
    std::string text = read_local(path);
    if (parse_declaration(text, path).recursive) return text;
  }
  return {};
}

Options overlaid(Options given, const Options& declared) {
  const Strings pins = given.pins;
  const Options unset;
  for_each_policy_key([&](auto, auto member, auto) {
    if (given.*member == unset.*member) given.*member = declared.*member;
  });
  given.pins = declared.pins;
  for (const std::string& pin : pins) {
    if (std::ranges::count(given.pins, pin) == 0) given.pins.push_back(pin);
  }
  return given;
}

void warn_of_overrides(const Options& given, const Declaration& file, Plan& plan) {
  const Options& declared = file.policy;
  const auto warn = [&](std::string_view option, const std::string& value, std::string_view cost) {
    plan.warn(
        Warning::Kind::overridden, option,
        fmt::format("{} {} overrides the declaration: {}", option, text::printable(value), cost));
  };
  const auto differs = [](const std::optional<Point>& ours, const std::optional<Point>& theirs) {
    return ours && (!theirs || text_of(*ours) != text_of(*theirs));
  };
  if (declared.keep > 0 && given.keep > 0 && given.keep != declared.keep)
    warn("--keep", std::to_string(given.keep), cost_of_other_anchors(plan, declared.keep));
  if (declared.keep > 0 && given.origin && differs(given.origin, declared.origin))
    warn("--origin", text_of(*given.origin), cost_of_other_anchors(plan, declared.keep));
  const char* loss = "some that it would keep may go";
  for (const auto& [option, count] : {std::pair("--taper", &Options::taper),
                                      {"--keep-last", &Options::keep_last},
                                      {"--keep-best", &Options::keep_best}}) {
    if (given.*count > 0 && given.*count < declared.*count)
      warn(option, std::to_string(given.*count), loss);
  }
  if (given.keep_every && declared.keep_every && differs(given.keep_every, declared.keep_every))
    warn("--keep-every", text_of(*given.keep_every), loss);
  if (given.max_age && differs(given.max_age, declared.max_age))
    warn("--max-age", text_of(*given.max_age), loss);
  if (given.max_size && *given.max_size < declared.max_size.value_or(UINT64_MAX))
    warn("--max-size", std::to_string(*given.max_size), loss);
  const auto is_given = [&](const DeclaredSeries& each) {
    return each.match.front() == given.naming.match;
  };
  if (!given.naming.match.empty() && !file.series.empty() &&
      std::ranges::none_of(file.series, is_given))
    warn("--match", given.naming.match, "its series, with their markers and holds, are not heeded");
  if (given.verify == Verify::off && declared.verify != Verify::off)
    warn("--verify", "off", "a damaged save can then push out the last one that loads");
}

void require_policy(const Options& options) {
  const bool has_count = options.keep + options.taper + options.keep_last + options.keep_best > 0;
  if (!has_count && !options.keep_every && !options.max_age && !options.max_size) {
    throw invalid("--keep",
                  "say what to keep, with --keep, --taper, --keep-last, --keep-best, --keep-every, "
                  "--max-age or --max-size; `evenkeep init` writes it down once");
  }
  if (std::max(options.keep, options.taper) > max_checkpoints)
    throw invalid("--keep", "--keep and --taper must be at most {}", max_checkpoints);
}

void require_fitting_points(const Declaration& declaration, const Options& given,
                            const std::optional<Declaration>& file) {
  for (const DeclaredSeries& declared : declaration.series) {
    Series series;
    series.name = declared.match.front();
    series.scale = NamePattern(series.name).scale();
    for (const auto& [key, option, member] : {std::tuple("max_age", "--max-age", &Options::max_age),
                                              {"keep_every", "--keep-every", &Options::keep_every},
                                              {"origin", "--origin", &Options::origin}}) {
      const std::optional<Point>& point = declaration.policy.*member;
      if (!point) continue;
      const std::string name =
          given.*member || !file ? option : fmt::format("{}: {}", file->places.at(key), key);
      if (member == &Options::origin) read_origin(name, *point, series, declared, given.naming);
      if (member != &Options::origin) read_distance(name, *point, series);
    }
  }
}

std::string init_command(const Store& store, const Options& options) {
  const auto word = [](const std::string& value) {
    const auto is_safe = [](char c) {
      return text::is_alphanumeric(c) ||
             std::string_view("._/:-").find(c) != std::string_view::npos;
    };
    return std::ranges::all_of(value, is_safe) ? value : text::shell_word(value);
  };
  std::string flags;
  const auto add = [&](const char* flag, const std::string& value) {
    if (value != "0") flags += fmt::format(" {} {}", flag, word(value));
  };
  add("--keep", std::to_string(options.keep));
  add("--taper", std::to_string(options.taper));
  add("--keep-last", std::to_string(options.keep_last));
  add("--keep-best", std::to_string(options.keep_best));
  add("--keep-every", text_of(options.keep_every.value_or("0")));
  add("--max-age", text_of(options.max_age.value_or("0")));
  add("--max-size", std::to_string(options.max_size.value_or(0)));
  return "evenkeep init " + word(store.locate("")) + (flags.empty() ? " --keep 8" : flags);
}

}  // namespace evenkeep::prune
