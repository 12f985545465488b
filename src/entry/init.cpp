// The only code that writes `evenkeep.toml`.

#include <cstdlib>
#include <filesystem>

#include "dates/zone.hpp"
#include "entry/survey.hpp"
#include "store/errors.hpp"
#include "store/own_names.hpp"

namespace evenkeep::prune {
namespace {

constexpr std::string_view heading =
    "# What a checkpoint is in this folder, and which ones stay. `evenkeep prune DIR` shows what\n"
    "# this means. Other keys: keep, taper, keep_last, keep_best, keep_every, max_age, max_size,\n"
    "# pins. In match, {step}, {hex}, {time} or {date} is the position, and * is any text.\n";

/// The name of the local zone, so that the dates mean the same on every machine. Empty if it has
/// none.
std::string local_zone() try {
  std::error_code unreadable;
  const char* set = std::getenv("TZ");
  std::string name =
      set != nullptr ? set : std::filesystem::read_symlink("/etc/localtime", unreadable).string();
  constexpr std::string_view folder = "zoneinfo/";
  if (const std::size_t at = name.find(folder); at != name.npos) name.erase(0, at + folder.size());
  std::ignore = Zone(name);
  return name;
} catch (const Error&) {
  return {};
}

Declaration for_a_tree(Store& store, const Options& options) {
  require_policy(options);
  if (!store.list(""))
    throw invalid(store.locate(""), "{} does not exist; check the path",
                  text::quoted(store.locate("")));
  Declaration declaration{options, true};
  const Naming& naming = options.naming;
  if (naming.match.empty() && naming.layout.empty()) return declaration;
  DeclaredSeries& series = declaration.series.emplace_back();
  if (!naming.layout.empty()) series = layout_called(naming.layout).series.front();
  if (!naming.match.empty()) series.match = {naming.match};
  series.each_series = naming.each_series;
  series.zone = naming.zone;
  return declaration;
}

/// It is tried as a prune would, so that what is wrong with it shows now.
Declaration for_a_folder(Store& store, const Options& options,
                         const std::optional<Declaration>& earlier) {
  Plan seen;
  Survey survey(seen, store, options, earlier, Survey::Purpose::declaring);
  if (survey.declaration.series.empty()) {
    throw error(Error::Kind::no_evidence, store.locate(""),
                "{} holds no checkpoint yet, so say what they will be called:\n  {} --match "
                "'model-{{step}}.pt'",
                text::quoted(store.locate("")), init_command(store, options));
  }
  return survey.declaration;
}

}  // namespace

std::string plan_init(Store& store, const InitOptions& options) {
  const std::string file = store.locate(std::string(own::declaration));
  const std::optional<std::string> there = own_declaration(store);
  if (there && !options.replace)
    throw invalid(file, "{} is there already; edit it, or add --force to replace its policy",
                  text::quoted(file));
  std::optional<Declaration> earlier;
  try {
    if (there) earlier = Declaration{.series = parse_declaration(*there, file).series};
  } catch (const Error&) {
    // Only a caller who names the series anew can do without those of a file that is wrong.
    if (options.options.naming.match.empty() && options.options.naming.layout.empty()) throw;
  }
  Declaration declaration = options.recursive ? for_a_tree(store, options.options)
                                              : for_a_folder(store, options.options, earlier);
  for (DeclaredSeries& series : declaration.series) {
    if (!options.state.empty()) series.state = options.state;
    if (!options.optional.empty()) series.optional = options.optional;
    if (NamePattern(series.match.front()).scale() == Scale::date && series.zone.empty() &&
        !series.simulated)
      series.zone = local_zone();
  }
  require_fitting_points(declaration, options.options, std::nullopt);
  std::string text = std::string(heading) + to_toml(declaration);
  const auto is_text = [](const Strings& all) { return std::ranges::all_of(all, text::is_utf8); };
  const bool has_text = std::ranges::all_of(declaration.series, is_text, &DeclaredSeries::match);
  if (!has_text || !is_text(declaration.policy.pins))
    throw invalid(file,
                  "a declaration is UTF-8, and these names are not; write * for their other bytes "
                  "in --match and --pin");
  std::ignore = parse_declaration(text, file);
  return text;
}

std::string init(Store& store, const InitOptions& options) {
  const Turn turn(store);
  std::string text = plan_init(store, options);
  const std::string name(own::declaration);
  const std::optional<std::string> there = own_declaration(store);
  try {
    // Its comments are the user's.
    if (there && to_toml(parse_declaration(*there, name)) == to_toml(parse_declaration(text, name)))
      return *there;
  } catch (const Error& failure) {
    if (!failure.is_refusal()) throw;
  }
  store.write(name, text);
  store.sync("");
  return text;
}

std::optional<Options> declared_options(Store& store) {
  const std::optional<Declaration> file =
      own_declaration(store) ? declaration_for(&store, {}) : std::nullopt;
  return file ? std::optional(file->policy) : std::nullopt;
}

bool declares_tree(Store& store, const Naming& naming) {
  if (naming.config.empty() && !own_declaration(store)) return false;
  return declaration_for(&store, naming).value_or(Declaration()).recursive;
}

}  // namespace evenkeep::prune
