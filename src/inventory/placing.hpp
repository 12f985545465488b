#pragma once

#include <vector>

#include "inventory/fields.hpp"
#include "inventory/inventory.hpp"

namespace evenkeep::inventory {

/// Collects the members of one series, and turns their fields into positions. Some fields can only
/// be read once the whole series is known: 03-04-2026, or 1.10.
class Placer {
 public:
  /// Whether a dot in a number is known to be a decimal point.
  enum class Dots : std::uint8_t { decimal, unclear };

  Placer(Scale scale, DateOrder order, Dots dots) : scale_(scale), order_(order), dots_(dots) {}

  /// `text` is what the field spans. What cannot be placed goes to `inventory.unplaced`.
  void add(Entry entry, std::string_view text, const Field& field, Inventory& inventory);
  void add(Entry entry, Position position) { members_.push_back({position, entry}); }

  /// Fills in the scale and the checkpoints. Throws a `Refusal` for an ambiguous series.
  void finish(Series& series, Inventory& inventory);

 private:
  void add_date(Entry entry, const DateText& date, Inventory& inventory);
  void settle_date_order(Inventory& inventory);
  void settle_dots(const Series& series, Inventory& inventory);

  Scale scale_;
  DateOrder order_;
  Dots dots_;
  LocalZone zone_;
  std::vector<Member> members_;
  std::vector<std::pair<Entry, DateText>> swappable_;
  /// The numbers with a dot, and what follows the dot as a whole number.
  std::vector<std::pair<Member, double>> dotted_;
  std::vector<Position> repeated_;
};

}  // namespace evenkeep::inventory
