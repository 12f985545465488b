// A LAMMPS restart file ends as it starts, but for revision 0.

#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

constexpr std::string_view lammps_magic = "LammpS RestartT\0"sv;

bool begins_lammps(std::string_view head) { return head.starts_with(lammps_magic); }

void check_lammps(Job& job) {
  Cursor cursor{job.input, lammps_magic.size() + 4};  // Behind the mark of the byte order.
  if (is_zeros(cursor.take(4))) unknown("its revision has no end marker");
  if (job.input.tail(lammps_magic.size()) != lammps_magic)
    damaged("it is cut short or overwritten: its end marker is missing");
}

}  // namespace

const Format formats::lammps{"LAMMPS", begins_lammps, check_lammps};

}  // namespace evenkeep::prune::verify
