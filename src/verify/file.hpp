#pragma once

// A file in a store as an `Input`, in few reads.

#include <evenkeep/verdict.hpp>
#include <memory>
#include <span>

#include "verify/input.hpp"

namespace evenkeep::prune::verify {

struct File {
  /// Fills all of the buffer, or throws an `Error`. Several threads may call it.
  std::function<void(std::uint64_t offset, std::span<char> buffer)> read;
  std::uint64_t size = 0;
  /// Each read is a request.
  bool is_remote = false;
  Verify depth = Verify::standard;
};

class FileInput final : public Input {
 public:
  explicit FileInput(const File& file) : file_(&file) {}

  std::uint64_t size() override { return file_->size; }
  bool reaches(std::uint64_t end) override { return end <= file_->size; }

 private:
  void fetch(std::uint64_t offset, std::size_t count) override;

  const File* file_;
  std::unique_ptr<char[]> buffer_;
  std::size_t capacity_ = 0;
  unsigned requests_ = 0;
};

}  // namespace evenkeep::prune::verify
