// The pruning library for Python. Options come as a dict, and results go back as the command's
// JSON.

#include "pruning.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <evenkeep/rollback.hpp>

#include "report/report.hpp"
#include "text/escape.hpp"
#include "text/sizes.hpp"

namespace {

namespace nb = nanobind;
using namespace evenkeep;
using namespace evenkeep::prune;
using Strings = std::vector<std::string>;

/// Calls an `evenkeep._bucket.FsspecBucket`.
class PythonBucket final : public Bucket {
 public:
  /// The caller holds the object for as long as this lives.
  explicit PythonBucket(nb::handle object)
      : object_(object), location_(nb::cast<std::string>(object.attr("location"))) {}

  [[nodiscard]] std::string location() const override { return location_; }
  std::optional<std::vector<Object>> list() override {
    std::vector<Object> objects;
    call(Error::Kind::unreadable, "list", [&] {
      for (const nb::handle each : object_.attr("objects")()) {
        auto [key, size, modified] = nb::cast<std::tuple<std::string, std::uint64_t, double>>(each);
        objects.push_back({std::move(key), size, modified});
      }
    });
    return objects;
  }
  std::string read(const std::string& key) override {
    std::string text;
    call(Error::Kind::unreadable, "read from", [&] {
      const auto bytes = nb::cast<nb::bytes>(object_.attr("read")(key));
      text.assign(bytes.c_str(), bytes.size());
    });
    return text;
  }
  ReadRange open_ranges(const std::string& key) override {
    return [this, key](std::uint64_t offset, std::span<char> buffer) {
      std::size_t count = 0;
      call(Error::Kind::unreadable, "read from", [&] {
        const auto bytes =
            nb::cast<nb::bytes>(object_.attr("read_range")(key, offset, buffer.size()));
        count = std::string_view(bytes.c_str(), bytes.size()).copy(buffer.data(), buffer.size());
      });
      return count;
    };
  }
  void write(const std::string& key, const std::string& text) override {
    call(Error::Kind::failed, "write to",
         [&] { object_.attr("write")(key, nb::bytes(text.data(), text.size())); });
  }
  void copy(const std::string& from, const std::string& to) override {
    call(Error::Kind::failed, "copy in", [&] { object_.attr("copy")(from, to); });
  }
  void move(const std::string& from, const std::string& to, const Strings& endings) override {
    call(Error::Kind::failed, "move in", [&] { object_.attr("move")(from, to, endings); });
  }
  void remove(const Strings& keys) override {
    call(Error::Kind::failed, "delete from", [&] { object_.attr("remove")(keys); });
  }
  void remove_folders(const Strings& folders) override {
    call(Error::Kind::failed, "delete from", [&] { object_.attr("remove_folders")(folders); });
  }

 private:
  /// Ctrl-C passes through, and leaves what a kill would.
  template <class Work>
  void call(Error::Kind kind, std::string_view verb, Work work) const {
    const nb::gil_scoped_acquire in_python;
    try {
      work();
    } catch (const nb::python_error& failure) {
      if (!failure.matches(PyExc_Exception)) throw;
      const auto cause = nb::cast<std::string>(object_.attr("describe")(failure.value()));
      throw Error(
          kind, location_,
          fmt::format("cannot {} {}: {}", verb, text::quoted(location_), text::printable(cause)));
    }
  }

  nb::handle object_;
  std::string location_;
};

std::string name_from(nb::handle value) {
  const auto bytes = nb::cast<nb::bytes>(value);
  std::string name(bytes.c_str(), bytes.size());
  if (name.find('\0') != std::string::npos) throw nb::value_error("a name cannot hold a NUL byte");
  return name;
}

Strings names_from(nb::handle values) {
  Strings names;
  for (const nb::handle each : values) names.push_back(name_from(each));
  return names;
}

std::optional<Point> point_from(nb::handle value) {
  if (value.is_none()) return std::nullopt;
  if (nb::isinstance<nb::float_>(value)) return nb::cast<double>(value);
  std::uint64_t whole = 0;
  if (nb::isinstance<nb::int_>(value) && nb::try_cast(value, whole)) return whole;
  return nb::str(value).c_str();
}

Naming naming_from(const nb::dict& given) {
  return {.match = name_from(given["match"]),
          .date_order = static_cast<DateOrder>(nb::cast<int>(given["date_order"])),
          .zone = name_from(given["tz"]),
          .now = point_from(given["now"]),
          .each_series = nb::cast<bool>(given["each_series"]),
          .atomic_saves = nb::cast<bool>(given["atomic_saves"]),
          .others = names_from(given["others"]),
          .config = name_from(given["config"]),
          .layout = name_from(given["layout"]),
          .no_guess = nb::cast<bool>(given["no_guess"]),
          .allow_empty = nb::cast<bool>(given["allow_empty"])};
}

std::optional<Verify> level_from(nb::handle value) {
  if (value.is_none()) return std::nullopt;
  return static_cast<Verify>(nb::cast<int>(value));
}

/// Lets Ctrl-C end a long check.
void check_signals(std::uint64_t /*done*/, std::uint64_t /*total*/) {
  const nb::gil_scoped_acquire in_python;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

Options options_from(const nb::dict& given) {
  return {.keep = nb::cast<std::size_t>(given["keep"]),
          .keep_last = nb::cast<std::size_t>(given["keep_last"]),
          .taper = nb::cast<std::size_t>(given["taper"]),
          .max_age = point_from(given["max_age"]),
          .max_size = nb::cast<std::optional<std::uint64_t>>(given["max_size"]),
          .pins = names_from(given["pins"]),
          .origin = point_from(given["origin"]),
          .naming = naming_from(given),
          .keep_best = nb::cast<std::size_t>(given["keep_best"]),
          .metric = name_from(given["metric"]),
          .best = static_cast<Best>(nb::cast<int>(given["best"])),
          .keep_every = point_from(given["keep_every"]),
          .verify = level_from(given["verify"]),
          .remove_damaged = nb::cast<bool>(given["remove_damaged"]),
          .on_progress = check_signals};
}

/// Names need not be UTF-8.
nb::bytes bytes_of(std::string_view name) { return nb::bytes(name.data(), name.size()); }

nb::list list_of(const Strings& names) {
  nb::list list;
  for (const std::string& name : names) list.append(bytes_of(name));
  return list;
}

/// As `options_from` takes them, but for the naming.
nb::dict dict_of(const Options& options) {
  nb::dict dict;
  dict["keep"] = options.keep;
  dict["keep_last"] = options.keep_last;
  dict["taper"] = options.taper;
  dict["max_age"] = options.max_age;
  dict["max_size"] = options.max_size;
  dict["pins"] = list_of(options.pins);
  dict["origin"] = options.origin;
  dict["keep_best"] = options.keep_best;
  dict["metric"] = bytes_of(options.metric);
  dict["best"] = static_cast<int>(options.best);
  dict["keep_every"] = options.keep_every;
  dict["verify"] = options.verify ? nb::cast(static_cast<int>(*options.verify)) : nb::none();
  dict["remove_damaged"] = options.remove_damaged;
  return dict;
}

/// Says once that it waits, and lets Ctrl-C end that.
Turn take_turn(Store& store) {
  bool is_announced = false;
  return Turn(store, [&](const std::string& message) {
    const nb::gil_scoped_acquire in_python;
    if (!is_announced)
      nb::module_::import_("logging")
          .attr("getLogger")("evenkeep")
          .attr("warning")("evenkeep: %s", message);
    is_announced = true;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  });
}

/// Runs `work(store)` while other threads run, and turns a refusal into a ValueError.
template <class Work>
auto in_store(nb::handle place, Work work) try {
  const std::unique_ptr<Store> store = nb::isinstance<nb::bytes>(place)
                                           ? open_store(name_from(place))
                                           : open_store(std::make_unique<PythonBucket>(place));
  const nb::gil_scoped_release others_may_run;
  return work(*store);
} catch (const Error& failure) {
  if (failure.is_refusal()) throw std::invalid_argument(failure.what());
  throw;
}

/// Calls a Python function with the names that a plan removes.
void announce_removal(nb::handle listener, const Plan& planned) {
  const nb::gil_scoped_acquire in_python;
  nb::list names;
  for (const Series& series : planned.series) {
    for (const Checkpoint& checkpoint : series.checkpoints) {
      if (checkpoint.stays()) continue;
      for (const Entry entry : series.entries_of(checkpoint))
        names.append(bytes_of(planned.names[entry]));
    }
  }
  listener(names);
}

std::string json_of(const Plan& planned, const Result& result) {
  report::Output json;
  report::write_json(planned, result, json);
  return json.take();
}

std::string prune_place(nb::handle place, const nb::dict& given, bool applying) {
  const Options options = options_from(given);
  const nb::object before_removal = given["before_removal"];
  return in_store(place, [&](Store& store) {
    const std::optional<Turn> turn = applying ? std::optional(take_turn(store)) : std::nullopt;
    const Plan planned = plan(store, options);
    if (turn && !before_removal.is_none()) announce_removal(before_removal, planned);
    return json_of(planned, turn ? apply(*turn, planned) : forecast(planned));
  });
}

std::string inspect_place(nb::handle place, const nb::dict& given) {
  const Options options = options_from(given);
  return in_store(place, [&](Store& store) {
    const Plan planned = inspect(store, options);
    return json_of(planned, forecast(planned));
  });
}

std::string roll_back(nb::handle place, const nb::dict& given, bool applying) {
  const RollbackOptions options{
      .to = point_from(given["to"]).value_or(""),
      .naming = naming_from(given),
      .cut = static_cast<RollbackOptions::Cut>(nb::cast<int>(given["cut"])),
      .allow_start = nb::cast<bool>(given["allow_start"]),
      .pins = names_from(given["pins"]),
      .verify = level_from(given["verify"]),
      .allow_suspect = nb::cast<bool>(given["allow_suspect"]),
      .on_progress = check_signals};
  const bool deletes = nb::cast<bool>(given["delete"]);
  return in_store(place, [&](Store& store) {
    const std::optional<Turn> turn = applying ? std::optional(take_turn(store)) : std::nullopt;
    const Rollback planned = plan_rollback(store, options);
    if (turn) apply(*turn, planned);
    if (turn && deletes) delete_abandoned(*turn, planned);
    return report::rollback_json(planned, store, applying);
  });
}

std::string find_latest(nb::handle place, const nb::dict& given) {
  const LatestOptions options{.at_or_before = point_from(given["to"]),
                              .naming = naming_from(given),
                              .verify = level_from(given["verify"]),
                              .allow_suspect = nb::cast<bool>(given["allow_suspect"]),
                              .on_progress = check_signals};
  return in_store(place, [&](Store& store) {
    return report::rollback_json(latest(store, options), store, false);
  });
}

nb::bytes declare(nb::handle place, const nb::dict& given, bool applying) {
  const InitOptions options{.options = options_from(given),
                            .recursive = nb::cast<bool>(given["recursive"]),
                            .replace = nb::cast<bool>(given["replace"]),
                            .state = name_from(given["state"]),
                            .optional = names_from(given["optional"])};
  return bytes_of(in_store(place, [&](Store& store) {
    return applying ? init(store, options) : plan_init(store, options);
  }));
}

std::optional<nb::dict> read_declared(nb::handle place) {
  const std::optional<Options> options = in_store(place, declared_options);
  return options ? std::optional(dict_of(*options)) : std::nullopt;
}

nb::list purge_place(nb::handle place, bool applying) {
  const std::vector<Abandoned> found = in_store(place, [&](Store& store) {
    const std::optional<Turn> turn = applying ? std::optional(take_turn(store)) : std::nullopt;
    std::vector<Abandoned> planned = plan_purge(store);
    if (turn) purge(*turn, planned);
    return planned;
  });
  nb::list list;
  for (const Abandoned& each : found)
    list.append(nb::make_tuple(bytes_of(each.path), each.bytes, each.hold != Hold::none));
  return list;
}

}  // namespace

void bind_pruning(nb::module_& module) {
  module.def("prune", prune_place);
  module.def("inspect", inspect_place);
  module.def("rollback", roll_back);
  module.def("latest", find_latest);
  module.def("init", declare);
  module.def("declared_options", read_declared);
  module.def("purge", purge_place);
  module.def("parse_size", text::parse_size);
}
