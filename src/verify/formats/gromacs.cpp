// A GROMACS checkpoint starts with one number, and ends with another.

#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

/// The length of a short string, the version, follows.
bool begins_gromacs(std::string_view head) {
  return head.size() >= 8 && big_endian(head.substr(0, 4)) == 171'817 &&
         is_zeros(head.substr(4, 2));
}

void check_gromacs(Job& job) {
  if (big_endian(job.input.tail(4)) != 171'819)
    damaged("it is cut short or overwritten: its end marker is missing");
}

}  // namespace

const Format formats::gromacs{"GROMACS", begins_gromacs, check_gromacs};

}  // namespace evenkeep::prune::verify
