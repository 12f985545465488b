// A bucket that the rclone program reaches. Keys go to it on standard input as raw lines, or after
// `--` behind the remote's name, so none is ever a pattern or an option. rclone retries by itself,
// and pages through long listings; exit code 0 with no error logged is the only success.

#include <set>
#include <system_error>
#include <utility>

#include "dates/dates.hpp"
#include "store/errors.hpp"
#include "store/json.hpp"
#include "store/process.hpp"
#include "store/rclone_remote.hpp"
#include "store/stores.hpp"
#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

using Words = std::vector<std::string>;

/// rclone's exit code for "directory not found".
constexpr int no_such_folder = 3;

class RcloneBucket final : public Bucket {
 public:
  explicit RcloneBucket(Remote remote) : remote_(std::move(remote)) {}

  [[nodiscard]] std::string location() const override { return remote_.shown; }

  std::optional<std::vector<Object>> list() override {
    // Without the last two, rclone asks about every object on its own.
    const Finished listed = run({"lsjson", "--recursive", "--files-only", "--fast-list",
                                 "--no-mimetype", "--use-server-modtime"},
                                {""}, "", Error::Kind::unreadable);
    if (listed.exit_code == no_such_folder) return std::nullopt;
    require_success(listed, "list", "", Error::Kind::unreadable);
    std::vector<Object> objects;
    Object object;
    const auto on_string = [&](JsonPath path, std::string_view value) {
      if (path.size() == 2 && path[1] == "Path") object.key = value;
      const auto date = path.size() == 2 && path[1] == "ModTime" ? whole_date(value) : std::nullopt;
      if (date) object.modified = date->wall_time().value_or(0) - date->offset.value_or(0);
    };
    const auto on_close = [&](JsonPath path) {
      if (path.size() == 1) objects.push_back(std::exchange(object, {}));
    };
    const auto on_number = [&](JsonPath path, double value) {
      if (path.size() == 2 && path[1] == "Size" && value > 0 && value < 0x1p63) {
        object.size = static_cast<std::uint64_t>(value);
      }
    };
    Source source(listed.output, "rclone's listing of " + text::quoted(location()));
    read_json(source, {on_string, on_close, on_number});
    return objects;
  }

  std::string read(const std::string& key) override { return cat(key, {}); }

  ReadRange open_ranges(const std::string& key) override {
    return [this, key](std::uint64_t offset, std::span<char> buffer) {
      return cat(key,
                 {fmt::format("--offset={}", offset), fmt::format("--count={}", buffer.size())})
          .copy(buffer.data(), buffer.size());
    };
  }
  /// Each is a process of some 50 MB, which mostly waits. It is rclone's own number of transfers.
  [[nodiscard]] unsigned readers() const override { return 4; }

  void write(const std::string& key, const std::string& text) override {
    change("write", {"rcat"}, {key}, text);
  }
  void copy(const std::string& from, const std::string& to) override {
    change("copy", {"copyto", "--ignore-times"}, {from, to}, "");
  }
  void move(const std::string& from, const std::string& to, const Words& endings) override {
    if (endings.front().empty()) return change("move", {"moveto"}, {from, to}, "");
    Words inner = endings;
    for (std::string& key : inner) key.erase(0, 1);
    change("move", {"move", "--delete-empty-src-dirs", "--files-from-raw=-"},
           {from + '/', to + '/'}, lines_of(inner));
  }
  void remove(const Words& keys) override {
    change("delete from", {"delete", "--files-from-raw=-"}, {""}, lines_of(keys));
  }
  void remove_folders(const Words& folders) override {
    std::set<std::string> outermost(folders.begin(), folders.end());
    for (const std::string& folder : folders) {
      for (auto above = text::parent_of(folder); !above.empty(); above = text::parent_of(above)) {
        if (outermost.contains(std::string(above))) outermost.erase(folder);
      }
    }
    if (remote_.is_flat || !has_folders()) return remove_markers(outermost);
    for (const std::string& folder : outermost) {
      // `rmdirs` takes the empty folders inside a folder with it.
      const Finished finished = run({"rmdirs"}, {folder}, "", Error::Kind::failed);
      if (finished.exit_code == no_such_folder) continue;
      require_success(finished, "delete", folder, Error::Kind::failed);
    }
  }

 private:
  /// rclone lists a line break in a key as a visible sign, and takes it back in that form.
  static std::string lines_of(const Words& keys) {
    std::string lines;
    for (const std::string& key : keys) {
      if (key.find_first_of("\r\n") != key.npos) {
        throw error(Error::Kind::failed, key, "cannot name {} to rclone", text::quoted(key));
      }
      lines.append(key) += '\n';
    }
    return lines;
  }

  /// Nothing if the object is gone. Given the key as an argument, rclone would list its folder.
  [[nodiscard]] std::string cat(const std::string& key, Words flags) const {
    flags.insert(flags.begin(), {"cat", "--no-traverse", "--files-from-raw=-"});
    Finished finished = run(flags, {""}, lines_of({key}), Error::Kind::unreadable);
    require_success(finished, "read", key, Error::Kind::unreadable);
    return std::move(finished.output);
  }

  /// The paths of the folders in one. A listing of all keys at once would hide the markers.
  [[nodiscard]] Words folders_in(const std::string& folder, const char* depth) const {
    const Finished listed =
        run({"lsf", "--dirs-only", "--dir-slash=false", "--disable=ListR", depth},
            {folder.empty() ? "" : folder + '/'}, "", Error::Kind::failed);
    if (listed.exit_code == no_such_folder) return {};
    require_success(listed, "list", folder, Error::Kind::failed);
    Words paths;
    text::for_each_piece(listed.output, "\n", [&](std::string_view name) {
      paths.push_back(text::joined(folder, name));
    });
    return paths;
  }

  /// A folder that was emptied, and is still listed, has markers.
  void remove_markers(const std::set<std::string>& emptied) const {
    std::set<std::string> parents;
    for (const std::string& folder : emptied) parents.emplace(text::parent_of(folder));
    Words markers;
    for (const std::string& parent : parents) {
      for (const std::string& folder : folders_in(parent, "--max-depth=1")) {
        if (!emptied.contains(folder)) continue;
        const Words inner = folders_in(folder, "--recursive");
        markers.insert(markers.end(), inner.begin(), inner.end());
        markers.push_back(folder);
      }
    }
    // rclone has no name for a key that ends in a slash, but for this: with no `Slash` in the
    // encoding, it sends a full-width slash as a plain one. So no other may be in the path.
    const std::string wide_slash = "\xef\xbc\x8f";
    std::erase_if(markers, [&](const std::string& folder) {
      return (remote_.target + folder).find(wide_slash) != folder.npos;
    });
    for (std::string& marker : markers) marker += wide_slash;
    if (markers.empty()) return;
    change("delete from",
           {"delete", "--no-traverse", "--files-from-raw=-", "--s3-encoding=InvalidUtf8,Dot",
            "--gcs-encoding=CrLf,InvalidUtf8,Dot"},
           {""}, lines_of(markers));
  }

  bool has_folders() {
    if (has_folders_) return *has_folders_;
    const Finished finished = run({"backend", "features"}, {""}, "", Error::Kind::failed);
    has_folders_ = finished.output.find(R"("BucketBased": true)") == std::string::npos;
    return *has_folders_;
  }

  [[nodiscard]] Finished run(const Words& command, const Words& keys, const std::string& input,
                             Error::Kind kind) const try {
    // With --links, a local link is a small text file, and so protects what it names.
    Words arguments{"rclone", "--ask-password=false", "--links"};
    arguments.insert(arguments.end(), command.begin(), command.end());
    arguments.emplace_back("--");
    // Without a slash at a folder's end, rclone would take an object of that name instead.
    const bool has_end = remote_.target.ends_with(':') || remote_.target.ends_with('/');
    const std::string root = remote_.target + (has_end ? "" : "/");
    for (const std::string& key : keys) arguments.push_back(root + key);
    return run_process(std::move(arguments), remote_.variables, input);
  } catch (const std::system_error& failure) {
    throw error(kind, location(), "{} needs the rclone program: {}", text::quoted(location()),
                failure.what());
  }

  void require_success(const Finished& finished, std::string_view verb, const std::string& key,
                       Error::Kind kind) const {
    // A change that failed at first and then worked logs errors too. A listing is not tried again.
    const bool logged_error =
        kind == Error::Kind::unreadable && finished.errors.find("ERROR :") != std::string::npos;
    if (finished.exit_code == 0 && !logged_error) return;
    constexpr std::size_t longest_quote = 400;
    const std::string said(text::trimmed(remote_.without_secrets(finished.errors)));
    const std::string place = text::joined(location(), key);
    throw error(kind, place, "cannot {} {}: rclone exited {}: {}", verb, text::quoted(place),
                finished.exit_code,
                text::printable(said.substr(said.size() - std::min(said.size(), longest_quote))));
  }

  void change(std::string_view verb, const Words& command, const Words& keys,
              const std::string& input) const {
    require_success(run(command, keys, input, Error::Kind::failed), verb, keys.front(),
                    Error::Kind::failed);
  }

  Remote remote_;
  std::optional<bool> has_folders_;
};

}  // namespace

std::unique_ptr<Bucket> open_rclone_bucket(const std::string& location) {
  std::optional<Remote> remote = Remote::parse(location);
  return remote ? std::make_unique<RcloneBucket>(std::move(*remote)) : nullptr;
}

}  // namespace evenkeep::prune
