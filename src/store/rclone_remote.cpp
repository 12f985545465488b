// Turns a location and the user's environment into what rclone needs, and knows what is secret.

#include "store/rclone_remote.hpp"

#include "store/aws_profile.hpp"
#include "store/errors.hpp"
#include "store/process.hpp"
#include "text/ascii.hpp"

namespace evenkeep::prune {
namespace {

/// rclone takes every flag from a variable too. These would hide a part of a listing, make a
/// deletion do nothing or something else, or put more than the answer into the output.
bool changes_the_job(const std::string& name) {
  for (const char* start :
       {"FILTER",       "EXCLUDE",  "INCLUDE",     "FILES_",     "DIRS_ONLY",   "MIN_",
        "MAX_AGE",      "MAX_SIZE", "MAX_DEPTH",   "DRY_RUN",    "INTERACTIVE", "DELETE_",
        "IGNORE_",      "PROGRESS", "VERBOSE",     "QUIET",      "LOG_",        "SYSLOG",
        "USE_JSON_LOG", "DUMP",     "NO_TRAVERSE", "COPY_LINKS", "BACKUP_DIR",  "S3_VERSION"}) {
    if (name.starts_with(std::string("RCLONE_") + start)) return true;
  }
  return false;
}

bool is_secret(const std::string& name) {
  for (const char* word : {"secret", "key", "pass", "token", "credentials", "sas_url"}) {
    if (text::lowered(name).find(word) != std::string::npos) return true;
  }
  return false;
}

/// A variable of the user's own wins.
void add_default(Remote& remote, const char* name, const std::string& value) {
  if (variable(name).empty() && !value.empty()) remote.variables.push_back(name + ('=' + value));
}

void aim_at_s3(Remote& remote, const std::string& path) {
  remote.target = ":s3:" + path;
  const auto [region, endpoint] = aws_settings();
  add_default(remote, "RCLONE_S3_ENDPOINT", endpoint);
  add_default(remote, "RCLONE_S3_REGION", region);
  const bool is_amazon = endpoint.empty() && variable("RCLONE_S3_ENDPOINT").empty();
  add_default(remote, "RCLONE_S3_PROVIDER", is_amazon ? "AWS" : "Other");
  add_default(remote, "RCLONE_S3_ENV_AUTH", "true");
  add_default(remote, "RCLONE_S3_NO_CHECK_BUCKET", "true");
}

void aim_at_gcs(Remote& remote, const std::string& path) {
  remote.target = ":gcs:" + path;
  add_default(remote, "RCLONE_GCS_ENV_AUTH", "true");
  add_default(remote, "RCLONE_GCS_NO_CHECK_BUCKET", "true");
  add_default(remote, "RCLONE_GCS_BUCKET_POLICY_ONLY", "true");
}

/// A remote may carry its settings, as in `:s3,secret_access_key='a:b':bucket`.
void aim_at_remote(Remote& remote, const std::string& target) {
  std::vector<std::string> pieces(1);
  char quote = '\0';
  std::size_t at = 0;
  for (; at < target.size() && (target[at] != ':' || at == 0 || quote != '\0'); ++at) {
    const char c = target[at];
    if (c == quote) {
      quote = '\0';
    } else if (quote == '\0' && (c == '\'' || c == '"')) {
      quote = c;
    } else if (quote == '\0' && c == ',') {
      pieces.emplace_back();
    } else {
      pieces.back() += c;
    }
  }
  if (at == target.size()) {
    throw invalid("rclone:", "a location that starts with rclone: must be rclone:REMOTE:PATH");
  }
  remote.target = target;
  remote.shown = "rclone:" + pieces.front() + (pieces.size() > 1 ? ",..." : "") + target.substr(at);
  if (pieces.size() > 1) remote.secrets.push_back(target.substr(0, at));
  for (const std::string& setting : pieces) {
    const std::size_t equals = setting.find('=');
    if (equals != setting.npos && is_secret(setting.substr(0, equals))) {
      remote.secrets.push_back(setting.substr(equals + 1));
    }
  }
}

}  // namespace

std::optional<Remote> Remote::parse(const std::string& location) {
  constexpr std::string_view rclone = "rclone:";
  const bool is_url = location.starts_with("s3://") || location.starts_with("gs://");
  if (!is_url && !location.starts_with(rclone)) return std::nullopt;
  Remote remote{{}, location, {}, {}, is_url};
  if (is_url) {
    const std::string path = location.substr(location.find("//") + 2);
    const std::string bucket = path.substr(0, path.find('/'));
    if (bucket.empty() || bucket.find(':') != bucket.npos || bucket.find('@') != bucket.npos) {
      throw invalid(location.substr(0, 2), "write {}://BUCKET/PATH, with no credentials in it",
                    location.substr(0, 2));
    }
    (location.starts_with("s3") ? aim_at_s3 : aim_at_gcs)(remote, path);
  } else {
    aim_at_remote(remote, location.substr(rclone.size()));
  }
  for (std::string& each : environment()) {
    const std::string name = each.substr(0, each.find('='));
    const bool is_for_storage = name.starts_with("AWS_") || name.starts_with("RCLONE_");
    if (is_for_storage && is_secret(name)) remote.secrets.push_back(variable(name.c_str()));
    if (!changes_the_job(name)) remote.variables.push_back(std::move(each));
  }
  return remote;
}

std::string Remote::without_secrets(std::string message) const {
  // Anything shorter is no secret, and hiding it would garble the message.
  constexpr std::size_t shortest = 4;
  for (const std::string& secret : secrets) {
    if (secret.size() < shortest) continue;
    for (auto at = message.find(secret); at != message.npos; at = message.find(secret, at + 1)) {
      message.replace(at, secret.size(), "...");
    }
  }
  return message;
}

}  // namespace evenkeep::prune
