// Classic netCDF: a header gives each variable's place, and how many records follow.

#include <array>

#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

class NetcdfHeader {
 public:
  explicit NetcdfHeader(Input& input) : cursor_{input, 3}, version_(cursor_.byte()) {}

  void check() {
    const std::uint64_t records = count();
    for (std::uint64_t left = list(10); left > 0; --left) {
      if (dimensions_.size() == 1'000'000) unknown("it has more than a million dimensions");
      skip_name();
      dimensions_.push_back(count());
    }
    skip_attributes();
    for (std::uint64_t left = list(11); left > 0; --left) read_variable();
    cursor_.input.require(fixed_end_);
    if (record_variables_ == 0 || records == 0) return;
    if (records == (version_ == 5 ? UINT64_MAX : UINT32_MAX))
      unknown("it was streamed, and does not say how many records it has");
    // A lone record variable is not padded.
    const std::uint64_t stride = record_variables_ == 1 ? last_record_bytes_ : record_bytes_;
    cursor_.input.require(plus(first_record_end_, times(records - 1, stride)));
  }

 private:
  std::uint64_t count() { return cursor_.big(version_ == 5 ? 8 : 4); }
  std::uint64_t list(std::uint64_t tag) {
    const std::uint64_t found = cursor_.big(4);
    const std::uint64_t length = count();
    if (found != tag && (found != 0 || length != 0)) damaged("its header is corrupt");
    return length;
  }
  void skip_name() { cursor_.skip(rounded_up(count(), 4)); }
  std::uint64_t type_bytes() {
    constexpr std::array<std::uint8_t, 12> widths{0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const std::uint64_t type = cursor_.big(4);
    if (type == 0 || type >= widths.size()) damaged("its header is corrupt");
    return widths[type];
  }
  void skip_attributes() {
    for (std::uint64_t left = list(12); left > 0; --left) {
      skip_name();
      const std::uint64_t width = type_bytes();
      cursor_.skip(rounded_up(times(width, count()), 4));
    }
  }

  void read_variable() {
    skip_name();
    std::uint64_t bytes = 1;
    bool has_records = false;
    for (std::uint64_t left = count(); left > 0; --left) {
      const std::uint64_t dimension = count();
      if (dimension >= dimensions_.size()) damaged("its header is corrupt");
      has_records = has_records || dimensions_[dimension] == 0;
      bytes = times(bytes, std::max<std::uint64_t>(dimensions_[dimension], 1));
    }
    skip_attributes();
    bytes = times(bytes, type_bytes());
    count();  // Its own statement of the size overflows for large variables.
    std::uint64_t& end = has_records ? first_record_end_ : fixed_end_;
    end = std::max(end, plus(cursor_.big(version_ == 1 ? 4 : 8), bytes));
    if (!has_records) return;
    ++record_variables_;
    last_record_bytes_ = bytes;
    record_bytes_ = plus(record_bytes_, rounded_up(bytes, 4));
  }

  Cursor cursor_;
  int version_;
  std::vector<std::uint64_t> dimensions_;
  std::uint64_t fixed_end_ = 0;
  std::uint64_t first_record_end_ = 0;
  std::uint64_t record_variables_ = 0;
  std::uint64_t record_bytes_ = 0;
  std::uint64_t last_record_bytes_ = 0;
};

bool begins_netcdf(std::string_view head) {
  return head.starts_with("CDF\1") || head.starts_with("CDF\2") || head.starts_with("CDF\5");
}

void check_netcdf(Job& job) { NetcdfHeader(job.input).check(); }

}  // namespace

const Format formats::netcdf{"netCDF", begins_netcdf, check_netcdf};

}  // namespace evenkeep::prune::verify
