#include "listing/tables.hpp"

#include <array>

#include "store/errors.hpp"
#include "text/ascii.hpp"
#include "text/escape.hpp"
#include "text/glob.hpp"

namespace evenkeep::prune {
namespace {

struct TableForm {
  text::Globs rows;
  std::string_view way_out;
};

/// In `rows`, `|` parts the choices, `#` is a digit, `H` a hexadecimal one, and `DAY` and `TIME`
/// are as ISO 8601 has them.
TableForm form(std::string rows, std::string_view way_out) {
  for (const auto& [mark, glob] :
       {std::pair("DAY", "####-##-##"), {"TIME", "##:##:##"}, {"#", "[0-9]"}, {"H", "[0-9a-f]"}}) {
    for (auto at = rows.find(mark); at != rows.npos; at = rows.find(mark))
      rows.replace(at, std::string_view(mark).size(), glob);
  }
  TableForm table{{}, way_out};
  text::for_each_piece(rows, "|", [&](std::string_view glob) { table.rows.add(glob); });
  return table;
}

const auto& table_forms() {
  static const std::array forms{
      form("* ???, DAY TIME*\\[HHHHHHHH*\\]|HHHHHHHH* ???, DAY TIME *",
           "use `borg list --json`, or with Borg 2 `borg repo-list --json`"),
      form("HHHHHHHH  DAY TIME*|ID  *Time  *", "use `restic snapshots --json`"),
      form("[-dl][-r][-w][-xsS][-r][-w][-xsS][-r][-w][-xtT]* *",
           "use `ls` without `-l`, or `evenkeep prune DIR`"),
      form("DAY TIME *# *|PRE */", "use `evenkeep prune s3://BUCKET/PATH`, or `rclone lsf`"),
      form("#*  DAY[T]TIME[Z]  *|TOTAL: #* objects*",
           "use `evenkeep prune gs://BUCKET/PATH`, or `gsutil ls` without `-l`"),
      form("#* DAY TIME.#* *|-1 DAY TIME *# *",
           "use `evenkeep prune rclone:REMOTE:PATH`, or `rclone lsf`"),
  };
  return forms;
}

}  // namespace

void require_bare_name(std::string_view line) {
  const std::string_view row = text::trimmed(line);
  if (row.find_first_of(" \t") == row.npos) return;
  // Columns are padded or have tabs between them, as in `du` and `rclone ls`.
  const bool has_columns =
      row.find('\t') != row.npos || row.find("   ") != row.npos ||
      (line.starts_with("  ") && text::char_at(row, text::end_of_digits(row, 0)) == ' ');
  std::string_view way_out = has_columns ? "list the names alone, one a line" : "";
  for (auto each = table_forms().rbegin(); each != table_forms().rend(); ++each) {
    if (each->rows.fit(row)) way_out = each->way_out;
  }
  if (way_out.empty()) return;
  throw invalid(line, "{} is a row of a table; {}. If it is a name, give --format names",
                text::quoted(line), way_out);
}

}  // namespace evenkeep::prune
