#pragma once

#include <string>

namespace evenkeep::prune {

/// Each is empty if nothing sets it.
struct AwsSettings {
  std::string region;
  std::string endpoint;
};

/// For S3, from the variables or else the profile, in the order of the AWS tools. rclone takes only
/// the credentials from a profile. Throws an `Error` if a file is there but cannot be read.
AwsSettings aws_settings();

}  // namespace evenkeep::prune
