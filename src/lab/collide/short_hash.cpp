#include "lab/collide/short_hash.hpp"

// For eight bytes of input, the dispatch of the newer EVP interface costs as much as the hash.
#define OPENSSL_API_COMPAT 0x10101000L
#include <openssl/sha.h>

#include <array>

namespace evenkeep::lab {

std::uint64_t short_hash(std::uint64_t x, int bits) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> bytes{};
  for (int i = 0; i < 8; ++i) bytes[i] = static_cast<unsigned char>(x >> (56 - 8 * i));
  SHA256_CTX context;
  SHA256_Init(&context);
  SHA256_Update(&context, bytes.data(), 8);
  SHA256_Final(bytes.data(), &context);
  std::uint64_t prefix = 0;
  for (int i = 0; i < 8; ++i) prefix = prefix << 8 | bytes[i];
  return prefix >> (64 - bits);
}

std::uint64_t start_for_seed(std::uint64_t seed, int bits) {
  return short_hash(~seed, bits) | (bits < 64 ? std::uint64_t{1} << bits : 0);
}

}  // namespace evenkeep::lab
