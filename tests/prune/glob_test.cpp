#include "text/glob.hpp"

#include <fnmatch.h>
#include <gtest/gtest.h>

#include <random>

namespace {

std::string random_text(std::mt19937_64& random, std::string_view letters, std::size_t longest) {
  std::string text(random() % (longest + 1), ' ');
  for (char& c : text) c = letters[random() % letters.size()];
  return text;
}

// A pin that misses its checkpoint loses it, so the shortcuts must never change an answer.
TEST(Globs, AgreeWithFnmatchOnRandomGlobs) {
  std::mt19937_64 random(1);
  int fitting = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    const std::string glob = random_text(random, "aab***?[[]]!-\\", 7);
    evenkeep::text::Globs globs;
    globs.add(glob);
    for (int each = 0; each < 20; ++each) {
      const std::string name = random_text(random, "aaabb[]!-", 5);
      const bool expected = ::fnmatch(glob.c_str(), name.c_str(), 0) == 0;
      ASSERT_EQ(globs.fit(name), expected) << glob << " on " << name;
      fitting += expected ? 1 : 0;
    }
  }
  EXPECT_GT(fitting, 10'000);
}

}  // namespace
