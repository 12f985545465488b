#pragma once

#include <cstdint>
#include <cstdlib>
#include <string_view>

/// Each target defines this. It may throw nothing.
void fuzz(std::string_view input);

inline void insist(bool invariant) {
  if (!invariant) std::abort();
}

// NOLINTNEXTLINE(misc-definitions-in-headers): libFuzzer's entry.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
