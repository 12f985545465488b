// Each policy is written as it is usually described, and is offered the steps 1, 2, 3, ...

#include "cli/policies.hpp"

#include <algorithm>
#include <bit>
#include <evenkeep/planner.hpp>
#include <evenkeep/retain.hpp>
#include <optional>

#include "cli/calendar_rules.hpp"

namespace evenkeep::cli {
namespace {

using Step = std::uint64_t;
using Positions = std::vector<Step>;

/// Records a policy that overwrites slots.
class Slots {
 public:
  Slots(std::string name, std::size_t count, Step until)
      : history_{std::move(name), until, {}}, holders_(count) {}

  void save(Step step, std::size_t slot) {
    Save save{step, Save::for_ever, slot};
    if (const auto holder = holders_[slot]) {
      history_.saves[*holder].end = step;
      save.replaces = history_.saves[*holder].position;
    }
    holders_[slot] = history_.saves.size();
    history_.saves.push_back(save);
  }
  History take() { return std::move(history_); }

 private:
  History history_;
  std::vector<std::optional<std::size_t>> holders_;
};

template <class SlotFor>
History rotation(std::string name, std::size_t keep, Step until, SlotFor slot_for) {
  Slots slots(std::move(name), keep, until);
  for (Step step = 1; step <= until; ++step) slots.save(step, slot_for(step));
  return slots.take();
}

/// Records a policy that saves every step, and when over budget drops the one at `victim(held)`.
template <class Victim>
History thinning(std::string name, std::size_t keep, Step until, Victim victim) {
  History history{std::move(name), until, {}};
  Positions held;
  for (Step step = 1; step <= until; ++step) {
    history.saves.push_back({step});
    held.push_back(step);
    if (held.size() <= keep) continue;
    const auto dropped = held.begin() + victim(held);
    history.saves[*dropped - 1].end = step;
    held.erase(dropped);
  }
  return history;
}

/// The checkpoint, short of the newest, whose two gaps cost least.
template <class Cost>
auto cheapest(Cost cost) {
  return [cost](const Positions& held) {
    const auto cost_at = [&](std::size_t i) {
      return cost(held[i] - (i == 0 ? 0 : held[i - 1]), held[i + 1] - held[i]);
    };
    std::size_t best = 0;
    for (std::size_t i = 1; i + 1 < held.size(); ++i) {
      if (cost_at(i) < cost_at(best)) best = i;
    }
    return static_cast<std::ptrdiff_t>(best);
  };
}

/// Sons are daily, fathers weekly and grandfathers four-weekly, with a third of the slots each.
std::size_t generation_slot(Step day, std::size_t keep) {
  const std::size_t grandfathers = keep / 3;
  const std::size_t fathers = (keep + 1) / 3;
  if (grandfathers > 0 && day % 28 == 0) return day / 28 % grandfathers;
  if (fathers > 0 && day % 7 == 0)
    return grandfathers + (day / 7 - (grandfathers > 0 ? day / 28 : 0)) % fathers;
  return grandfathers + fathers + (day - day / 7) % (keep - grandfathers - fathers);
}

/// Saves at every multiple of a stride. When the slots are full the stride doubles, and the saves
/// that are no longer multiples of it are overwritten, oldest first.
History stride_doubling(std::size_t keep, Step until) {
  Slots slots("stride doubling", keep, until);
  Positions held(keep);
  Step stride = 1;
  const auto spent = [&] {
    return std::ranges::min_element(
        held, {}, [&](Step at) { return at != 0 && at % stride == 0 ? UINT64_MAX : at; });
  };
  for (Step step = 1; step <= until; ++step) {
    if (step % stride != 0) continue;
    if (*spent() != 0 && *spent() % stride == 0) stride *= 2;
    if (step % stride != 0) continue;
    const auto slot = spent();
    *slot = step;
    slots.save(step, static_cast<std::size_t>(slot - held.begin()));
  }
  return slots.take();
}

}  // namespace

History planner_history(std::size_t k, Step until) {
  Planner planner(k);
  Slots slots("evenkeep plan", k, until);
  while (planner.next_due() <= until) {
    const Step step = planner.next_due();
    slots.save(step, planner.offer(step).value());
  }
  return slots.take();
}

std::vector<History> all_histories(std::size_t keep, Step until) {
  const auto surplus = [](const Policy& policy) {
    return [policy](const Positions& held) {
      const std::vector<Reason> reasons = retain(held, policy).reasons;
      return std::ranges::find(reasons, Reason::surplus) - reasons.begin();
    };
  };
  // As for backups, the oldest and the newest take two of the budget.
  const Policy taper = keep > 2 ? Policy{.origin = std::nullopt, .taper = keep - 2}
                                : Policy{.keep = 1, .taper = keep - 1};
  std::vector<History> all{
      thinning("evenkeep prune", keep, until, surplus({keep})),
      planner_history(keep, until),
      thinning("evenkeep taper", keep, until, surplus(taper)),
      rotation("last N", keep, until, [&](Step step) { return step % keep; }),
      stride_doubling(keep, until),
      thinning("smallest merged gap", keep, until, cheapest([](Step a, Step b) { return a + b; })),
      thinning("smallest gap product", keep, until, cheapest([](Step a, Step b) { return a * b; })),
  };
  std::ranges::move(calendar_histories(keep, until), std::back_inserter(all));
  all.push_back(rotation("grandfather-father-son", keep, until,
                         [&](Step day) { return generation_slot(day, keep); }));
  all.push_back(rotation("Tower of Hanoi", keep, until, [&](Step step) {
    return std::min<std::size_t>(std::countr_zero(step), keep - 1);
  }));
  return all;
}

}  // namespace evenkeep::cli
