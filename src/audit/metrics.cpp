// Numbers in a checkpoint's name that say how good it is. A label such as `loss` shows one, and so
// does a decimal point, or a value that goes both up and down as the run goes on.

#include "audit/audit.hpp"

namespace evenkeep::prune {
namespace {

/// One number beside the position.
struct Figure {
  std::string label;
  double value = 0;
  bool is_decimal = false;
};

/// Where dots are avoided, 0.25 is written `0p25` or `0_25`. And `vloss12.5` is split at its dot.
bool are_one_decimal(std::string_view text, const Field& whole, const Field& fraction) {
  if (whole.kind != Field::Kind::integer || fraction.kind != Field::Kind::integer) return false;
  if (whole.end + 1 != fraction.begin) return false;
  const char mark = text[whole.end];
  if (mark == 'p' || mark == '.') return true;
  const bool is_measured = is_metric(vocabulary().role_of(label_before(text, whole.begin)));
  return (mark == '_' || mark == ',') && (is_measured || whole.in(text) == "0");
}

void add_figures(std::string_view text, std::vector<Figure>& figures) {
  std::vector<Field> fields;
  split_fields(text, fields);
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const Field& field = fields[i];
    std::string digits(field.in(text));
    const bool is_split = i + 1 < fields.size() && are_one_decimal(text, field, fields[i + 1]);
    if (is_split) {
      ++i;
      digits.append(".").append(fields[i].in(text));
    }
    const std::optional<double> value = text::parse_number<double>(digits);
    if (!value) continue;
    // A hyphen is a minus sign only after another separator.
    const char before_sign = text::char_at(text, field.begin - 2);
    const bool is_negative = text::char_at(text, field.begin - 1) == '-' &&
                             (before_sign == '=' || before_sign == '_' || before_sign == '-');
    figures.push_back({label_before(text, field.begin - (is_negative ? 1 : 0)),
                       is_negative ? -*value : *value,
                       is_split || field.kind == Field::Kind::decimal});
  }
}

/// Follows one figure through the series. Of equal values, the later counts.
class Course {
 public:
  void add(const Figure& figure, Checkpoint& checkpoint) {
    if (last_.checkpoint != nullptr) {
      has_risen_ = has_risen_ || figure.value > last_.value;
      has_fallen_ = has_fallen_ || figure.value < last_.value;
      counts_files_ =
          counts_files_ || (last_.checkpoint == &checkpoint && figure.value != last_.value);
    }
    last_ = {figure.value, &checkpoint};
    if (least_.checkpoint == nullptr || figure.value <= least_.value) least_ = last_;
    if (greatest_.checkpoint == nullptr || figure.value >= greatest_.value) greatest_ = last_;
    is_decimal_ = is_decimal_ || figure.is_decimal;
  }

  /// For a figure with no label.
  [[nodiscard]] bool may_be_a_metric() const {
    if (is_decimal_) return has_risen_ || has_fallen_;
    return has_risen_ && has_fallen_ && !counts_files_;
  }

  void hold_best(Role role) const {
    if (role != Role::gain) least_.checkpoint->keep_for(Hold::best);
    if (role != Role::loss) greatest_.checkpoint->keep_for(Hold::best);
  }

 private:
  struct Point {
    double value = 0;
    Checkpoint* checkpoint = nullptr;
  };

  Point last_;
  Point least_;
  Point greatest_;
  bool is_decimal_ = false;
  bool has_risen_ = false;
  bool has_fallen_ = false;
  /// It differs between the files of one checkpoint, as a rank does.
  bool counts_files_ = false;
};

}  // namespace

void hold_best_metrics(const Subject& subject) {
  if (!subject.is_wide()) return;
  // By their label, and how many of the same label come before them in the name.
  std::map<std::pair<std::string, std::ptrdiff_t>, Course> courses;
  std::vector<Figure> figures;
  subject.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
    if (!is_counted(checkpoint.hold)) return;
    figures.clear();
    add_figures(subject.head(entry), figures);
    add_figures(subject.tail(entry), figures);
    for (auto figure = figures.begin(); figure != figures.end(); ++figure) {
      const auto place = std::ranges::count(figures.begin(), figure, figure->label, &Figure::label);
      courses[{figure->label, place}].add(*figure, checkpoint);
    }
  });
  for (const auto& [key, course] : courses) {
    const Role role = vocabulary().role_of(key.first);
    // Beside a date, a number with no label is a version or a time of day.
    const bool is_unlabelled = role == Role::plain && subject.series.scale == Scale::steps;
    if (is_metric(role) || (is_unlabelled && course.may_be_a_metric())) course.hold_best(role);
  }
}

}  // namespace evenkeep::prune
