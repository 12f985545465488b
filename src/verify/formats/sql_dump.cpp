// The plain dumps of PostgreSQL, MySQL and MariaDB: a comment opens each, and another closes it.

#include "text/ascii.hpp"
#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

/// Whether one of the comments at the very start begins so.
bool opens_with_comment(std::string_view head, std::string_view comment) {
  while (head.starts_with("--") || head.starts_with("/*")) {
    if (head.starts_with(comment)) return true;
    head = part(part(head, head.find('\n')), 1);
  }
  return false;
}

/// What users append, such as a COMMIT, is no damage. A second dump that stops early is.
void check_closing_comment(Input& input, std::string_view opening, std::string_view closing) {
  std::string_view tail = input.tail(512);
  if (!contains(tail, closing)) tail = input.tail(Input::widest);
  const std::size_t at = tail.rfind(closing);
  if (at == tail.npos || contains(tail.substr(at + closing.size()), opening))
    damaged("it stops before the comment that ends a dump");
  // It may be the end of one dump among several, or lie in a table's data.
  text::for_each_piece(tail.substr(at), "\r\n", [](std::string_view line) {
    if (!line.starts_with("--") && !line.starts_with("\\unrestrict"))
      unknown("more follows the comment that ends a dump");
  });
}

bool begins_pg_dump(std::string_view head) {
  return opens_with_comment(head, "-- PostgreSQL database dump") ||
         opens_with_comment(head, "-- PostgreSQL database cluster dump");
}

void check_pg_dump(Job& job) {
  // pg_dumpall's holds a whole dump of each database.
  const std::string opening =
      opens_with_comment(job.input.peek(0, head_bytes), "-- PostgreSQL database cluster dump")
          ? "\n-- PostgreSQL database cluster dump"
          : "\n-- PostgreSQL database dump";
  check_closing_comment(job.input, opening, opening + " complete");
}

bool begins_mysqldump(std::string_view head) {
  return opens_with_comment(head, "-- MySQL dump ") || opens_with_comment(head, "-- MariaDB dump ");
}

void check_mysqldump(Job& job) {
  const bool is_maria = opens_with_comment(job.input.peek(0, head_bytes), "-- MariaDB dump ");
  check_closing_comment(job.input, is_maria ? "-- MariaDB dump " : "-- MySQL dump ",
                        "\n-- Dump completed");
}

}  // namespace

const Format formats::pg_dump{"pg_dump", begins_pg_dump, check_pg_dump};
const Format formats::mysqldump{"mysqldump", begins_mysqldump, check_mysqldump};

}  // namespace evenkeep::prune::verify
