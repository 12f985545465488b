// Reading names, with no store at all.

#include <gtest/gtest.h>

#include <evenkeep/prune.hpp>
#include <map>

#include "dates/dates.hpp"
#include "text/ascii.hpp"
#include "text/sizes.hpp"

namespace evenkeep::testing {
namespace {

using namespace prune;

/// The series of a listing of names, which spaces separate.
std::vector<Series> series_in(std::string listing, Naming naming = {}) {
  std::ranges::replace(listing, ' ', '\n');
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
      ::fmemopen(listing.data(), listing.size(), "rb"), std::fclose);
  naming.zone = "UTC";
  return plan(file.get(), "the test", Format::names, {.keep = 1, .naming = naming}).series;
}

Error refusal_of(const std::string& listing) {
  try {
    series_in(listing);
  } catch (const Error& refusal) {
    return refusal;
  }
  throw std::logic_error("it was not refused");
}

TEST(Names, EachBasisIsNamed) {
  const std::map<std::string, std::pair<Basis, std::string>> cases{
      {"checkpoint-1 checkpoint-2", {Basis::layout, "checkpoint-{step}"}},
      {"db-2026-03-01.gz db-2026-03-02.gz", {Basis::date, "db-{date}.gz"}},
      {"epoch_1.bin epoch_2.bin", {Basis::word, "epoch_{step}.bin"}},
      {"agent_1000.pt agent_3000.pt", {Basis::stride, "agent_{step}.pt"}},
  };
  for (const auto& [listing, expected] : cases) {
    const Series series = series_in(listing).at(0);
    EXPECT_EQ(std::pair(series.basis, series.name), expected);
  }
  EXPECT_EQ(series_in("a1 a2", {.match = "a{step}"}).at(0).basis, Basis::match);
}

TEST(Names, DatesAreReadAsPeopleWriteThem) {
  const std::map<std::string, std::string> last_dates{
      {"a-20260228 a-20260301", "2026-03-01T00:00:00Z"},
      {"a-28022026 a-01032026", "2026-03-01T00:00:00Z"},
      {"a-02282026 a-03012026", "2026-03-01T00:00:00Z"},
      {"a-2026022802 a-2026030114", "2026-03-01T14:00:00Z"},
      {"a-1772330400 a-1772416800", "2026-03-02T02:00:00Z"},
      {"a-28Feb26 a-01Mar26", "2026-03-01T00:00:00Z"},
      {"a-2026-03-01_11-30PM a-2026-03-01_12-30AM", "2026-03-01T23:30:00Z"},
      {"a-2025-12 a-2026-01", "2026-01-01T00:00:00Z"},
      {"a-2025-W52 a-2026-W09", "2026-02-23T00:00:00Z"},
      {"a-Sat-2026-02-28 a-Sun-2026-03-01", "2026-03-01T00:00:00Z"},
      {"a-2026-03-01T03:00+02:00 a-2026-03-01T02:00+00:00", "2026-03-01T02:00:00Z"},
  };
  for (const auto& [listing, expected] : last_dates) {
    EXPECT_EQ(utc_text(series_in(listing).at(0).checkpoints.back().position.real), expected)
        << listing;
  }
}

TEST(Names, ADateWithTwoReadingsIsAskedFor) {
  EXPECT_EQ(refusal_of("a-03-04-2026 a-04-03-2026").kind(), Error::Kind::ambiguous);
  const Naming day_first{.date_order = DateOrder::day_first};
  EXPECT_EQ(series_in("a-03-04-2026 a-04-03-2026", day_first).at(0).entries.back(), 0U);
}

TEST(Names, AdviceJoinsCompanionsAndIsLeftOutWhereItWouldHarm) {
  EXPECT_EQ(series_in("G_100.pth G_200.pth D_100.pth D_200.pth").at(0).name, "{D,G}_{step}.pth");
  EXPECT_EQ(refusal_of("u_1.x u_2.x u_3.x v_1.x v_2.x v_3.x").patterns().at(0), "{u,v}_{step}.x");
  for (const char* listing : {"restart.0 restart.1 restart.2", "daily.0 daily.1",
                              "mysql-bin.000011 mysql-bin.000012", "IMG_0100.jpg IMG_0200.jpg"}) {
    EXPECT_EQ(refusal_of(listing).patterns(), std::vector<std::string>()) << listing;
  }
}

TEST(Sizes, AreReadAsDuWritesThem) {
  EXPECT_EQ(text::parse_size("500G"), std::uint64_t{500} << 30);
  EXPECT_EQ(text::parse_size("1.5 TiB"), std::uint64_t{3} << 39);
  EXPECT_EQ(text::parse_size("2kb"), 2000U);
  for (const char* wrong : {"", "0", "-1", "G", "5X", "1,5G", "1e3", "99999999P"})
    EXPECT_EQ(text::parse_size(wrong), std::nullopt) << wrong;
}

}  // namespace
}  // namespace evenkeep::testing
