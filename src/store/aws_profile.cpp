#include "store/aws_profile.hpp"

#include <fcntl.h>

#include <map>

#include "store/posix.hpp"
#include "store/process.hpp"
#include "text/ascii.hpp"

namespace evenkeep::prune {
namespace {

/// By section and key. One that is indented under `s3 =` has the key `s3.endpoint_url`.
using AwsFile = std::map<std::string, std::map<std::string, std::string>>;

std::string first_that_is_set(std::initializer_list<std::string> values) {
  const auto* found = std::ranges::find_if_not(values, [](auto& each) { return each.empty(); });
  return found != values.end() ? *found : "";
}

/// `[ profile  "a" ]` is `profile a`.
std::string aws_section_name(std::string_view line) {
  std::string name;
  text::for_each_piece(line.substr(0, line.find(']')), "[ \t\"'", [&](std::string_view word) {
    name.append(name.empty() ? "" : " ").append(word);
  });
  return name;
}

AwsFile read_aws_file(const char* path_variable, const char* usual_path) {
  std::string path = first_that_is_set({variable(path_variable), usual_path});
  if (path.starts_with("~/")) path.replace(0, 1, variable("HOME"));
  const posix::Descriptor opened(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  // A service may have been left with another user's home, and need no profile.
  if (!opened && (posix::means_absent(errno) || variable(path_variable).empty())) return {};
  std::string contents;
  if (!opened || !posix::read_all(opened.get(), contents)) throw posix::read_error(path, errno);

  AwsFile file;
  std::string section;
  std::string outer_key;
  std::size_t outer_indent = 0;
  text::for_each_piece(contents, "\r\n", [&](std::string_view whole_line) {
    const std::string_view line = text::trimmed(whole_line);
    if (line.starts_with('[')) {
      section = aws_section_name(line);
      outer_key.clear();
    }
    const std::size_t equals = line.find('=');
    if (equals == line.npos || line.find_first_of("[#;") == 0) return;
    std::string key = text::lowered(text::trimmed(line.substr(0, equals)));
    const std::size_t indent = whole_line.find_first_not_of(" \t");
    if (!outer_key.empty() && indent > outer_indent) {
      key = outer_key + '.' + key;
    } else {
      outer_key = key;
      outer_indent = indent;
    }
    file[section][key] = text::trimmed(line.substr(equals + 1));
  });
  return file;
}

}  // namespace

AwsSettings aws_settings() {
  const std::string name =
      first_that_is_set({variable("AWS_PROFILE"), variable("AWS_DEFAULT_PROFILE"), "default"});
  AwsFile config = read_aws_file("AWS_CONFIG_FILE", "~/.aws/config");
  auto profile = read_aws_file("AWS_SHARED_CREDENTIALS_FILE", "~/.aws/credentials")[name];
  profile.merge(config["profile " + name]);
  if (name == "default") profile.merge(config[name]);

  const bool ignores_endpoints =
      text::lowered(first_that_is_set({variable("AWS_IGNORE_CONFIGURED_ENDPOINT_URLS"),
                                       profile["ignore_configured_endpoint_urls"]})) == "true";
  const std::string in_files = first_that_is_set(
      {config["services " + profile["services"]]["s3.endpoint_url"], profile["endpoint_url"]});
  return {
      .region = first_that_is_set(
          {variable("AWS_REGION"), variable("AWS_DEFAULT_REGION"), profile["region"]}),
      .endpoint = first_that_is_set({variable("AWS_ENDPOINT_URL_S3"), variable("AWS_ENDPOINT_URL"),
                                     ignores_endpoints ? "" : in_files})};
}

}  // namespace evenkeep::prune
