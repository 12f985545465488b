#pragma once

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string_view>
#include <system_error>

namespace evenkeep::lab {

/// A file whose every failure throws, and whose contents can be forced to the disk.
class OutputFile {
 public:
  /// Standard output.
  OutputFile() : name_("standard output"), file_(stdout, std::fflush) {}
  /// `mode` is that of `fopen`.
  OutputFile(const std::filesystem::path& path, const char* mode)
      : name_(path.string()), file_(std::fopen(path.c_str(), mode), std::fclose) {
    require(file_ != nullptr);
  }

  void write(std::string_view bytes) {
    require(bytes.empty() || std::fwrite(bytes.data(), bytes.size(), 1, file_.get()) == 1);
  }
  void flush() { require(std::fflush(file_.get()) == 0); }
  void sync() {
    flush();
    require(::fsync(::fileno(file_.get())) == 0);
  }

 private:
  void require(bool success) const {
    if (!success) throw std::system_error(errno, std::generic_category(), "cannot write " + name_);
  }

  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

}  // namespace evenkeep::lab
