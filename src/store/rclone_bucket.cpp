// A bucket that the rclone program reaches. Keys go to it on standard input as raw lines, or after
// `--` behind the remote's name, so none is ever a pattern or an option. rclone retries by itself,
// and pages through long listings; exit code 0 with no error logged is the only success.

#include <system_error>
#include <utility>

#include "names/dates.hpp"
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

  std::string read(const std::string& key) override {
    Finished finished = run({"cat"}, {key}, "", Error::Kind::unreadable);
    require_success(finished, "read", key, Error::Kind::unreadable);
    return std::move(finished.output);
  }

  ReadRange open_ranges(const std::string& key) override {
    return [this, key](std::uint64_t offset, std::span<char> buffer) {
      const Finished finished =
          run({"cat", fmt::format("--offset={}", offset), fmt::format("--count={}", buffer.size())},
              {key}, "", Error::Kind::unreadable);
      require_success(finished, "read", key, Error::Kind::unreadable);
      return finished.output.copy(buffer.data(), buffer.size());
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
    change("move", {"move", "--delete-empty-src-dirs", "--files-from-raw=-"}, {from, to},
           lines_of(inner));
    remove_folders({from});
  }
  void remove(const Words& keys) override {
    change("delete from", {"delete", "--files-from-raw=-"}, {""}, lines_of(keys));
  }
  void remove_folders(const Words& folders) override {
    if (remote_.is_flat || !has_folders()) return;
    for (std::size_t i = 0; i < folders.size(); ++i) {
      // `rmdirs` takes the empty folders inside a folder with it.
      const auto holds_it = [&](const std::string& other) {
        return folders[i].starts_with(other + '/');
      };
      if (std::any_of(folders.begin() + i, folders.end(), holds_it)) continue;
      const Finished finished = run({"rmdirs"}, {folders[i]}, "", Error::Kind::failed);
      if (finished.exit_code == no_such_folder) continue;
      require_success(finished, "delete", folders[i], Error::Kind::failed);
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
    const bool at_root = remote_.target.ends_with(':');
    for (const std::string& key : keys) {
      arguments.push_back(at_root ? remote_.target + key : text::joined(remote_.target, key));
    }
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
