// The C API. Whatever can throw runs inside `guarded`.

#include <evenkeep/evenkeep.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <evenkeep/planner.hpp>
#include <evenkeep/retain.hpp>
#include <evenkeep/walk_back.hpp>
#include <string>

// NOLINTBEGIN(readability-identifier-naming): the names are those of the C header.
struct evenkeep_planner : evenkeep::Planner {
  using Planner::Planner;
};
struct evenkeep_walk : evenkeep::WalkBack {
  using WalkBack::WalkBack;
};
struct evenkeep_policy : evenkeep::Policy {};
// NOLINTEND(readability-identifier-naming)

namespace {

/// Of a fixed size, so that reporting a lack of memory needs none.
thread_local std::array<char, 256> last_error{};

evenkeep_status fail(evenkeep_status status, const char* cause) noexcept {
  std::snprintf(last_error.data(), last_error.size(), "%s", cause);
  return status;
}

template <class Work>
evenkeep_status guarded(bool has_pointers, Work work) noexcept {
  if (!has_pointers) return fail(EVENKEEP_INVALID_ARGUMENT, "a handle or an array is NULL");
  try {
    work();
    return EVENKEEP_OK;
  } catch (const std::bad_alloc&) {
    return fail(EVENKEEP_OUT_OF_MEMORY, "out of memory");
  } catch (const std::logic_error& error) {
    return fail(EVENKEEP_INVALID_ARGUMENT, error.what());
  } catch (const std::exception& error) {
    return fail(EVENKEEP_FAILED, error.what());
  }
}

bool is_given(const evenkeep_planner* planner) noexcept {
  if (planner == nullptr) fail(EVENKEEP_INVALID_ARGUMENT, "the planner is NULL");
  return planner != nullptr;
}

int slot_or_none(std::optional<std::size_t> slot) { return slot ? static_cast<int>(*slot) : -1; }

void require_one_for_each_slot(const evenkeep_planner& planner, std::size_t count) {
  if (count == planner.slots()) return;
  throw std::invalid_argument("one position is needed for each of the " +
                              std::to_string(planner.slots()) + " slots, not " +
                              std::to_string(count));
}

evenkeep::Retention retention_of(evenkeep::Policy policy, const uint64_t* positions, size_t count) {
  // The bound counts on the origin, so a checkpoint there stays.
  if (policy.origin.value_or(0) != 0 && !policy.max_age)
    policy.pins.push_back(policy.origin.value_or(0));
  return evenkeep::retain(std::span(positions, count), policy);
}

static_assert(EVENKEEP_VISIT == static_cast<int>(evenkeep::WalkBack::Kind::visit));
static_assert(EVENKEEP_REASON_OVER_SIZE == static_cast<int>(evenkeep::Reason::over_size));

bool is_reason(int number) { return number >= 0 && number <= EVENKEEP_REASON_OVER_SIZE; }

}  // namespace

const char* evenkeep_status_message(evenkeep_status status) {
  if (status == EVENKEEP_OK) return "success";
  if (status == EVENKEEP_INVALID_ARGUMENT) return "an argument is wrong";
  return status == EVENKEEP_OUT_OF_MEMORY ? "out of memory" : "the call failed";
}

const char* evenkeep_last_error() { return last_error.data(); }

void evenkeep_set_last_error(const char* cause) {
  if (cause != last_error.data()) fail(EVENKEEP_FAILED, cause == nullptr ? "" : cause);
}

evenkeep_planner* evenkeep_planner_new(size_t k) {
  evenkeep_planner* planner = nullptr;
  guarded(true, [&] { planner = new evenkeep_planner(k); });
  return planner;
}

void evenkeep_planner_free(evenkeep_planner* planner) { delete planner; }

int evenkeep_planner_offer(evenkeep_planner* planner, uint64_t position) {
  return is_given(planner) ? slot_or_none(planner->offer(position)) : -1;
}

int evenkeep_planner_propose(evenkeep_planner* planner, uint64_t position) {
  return is_given(planner) ? slot_or_none(planner->propose(position)) : -1;
}

evenkeep_status evenkeep_planner_commit(evenkeep_planner* planner, uint64_t position) {
  return guarded(planner != nullptr, [&] { planner->commit(position); });
}

evenkeep_status evenkeep_planner_set_least_interval(evenkeep_planner* planner, uint64_t interval) {
  return guarded(planner != nullptr, [&] { planner->set_least_interval(interval); });
}

evenkeep_status evenkeep_planner_discard(evenkeep_planner* planner, int slot) {
  return guarded(planner != nullptr, [&] {
    const auto index = static_cast<std::size_t>(slot);
    if (index >= planner->slots())
      throw std::out_of_range("there is no slot " + std::to_string(slot));
    planner->discard(index);
  });
}

evenkeep_status evenkeep_planner_branch(evenkeep_planner* planner, uint64_t position) {
  return guarded(planner != nullptr, [&] { planner->branch(position); });
}

evenkeep_status evenkeep_planner_resume(evenkeep_planner* planner, const uint64_t* positions,
                                        size_t count, uint64_t furthest) {
  return guarded(planner != nullptr && positions != nullptr, [&] {
    require_one_for_each_slot(*planner, count);
    std::vector<evenkeep::Planner::Checkpoint> held;
    held.reserve(count);
    for (std::size_t slot = 0; slot < count; ++slot) held.push_back({slot, positions[slot]});
    planner->resume(held, furthest);
  });
}

int evenkeep_planner_restore_point(const evenkeep_planner* planner, uint64_t position,
                                   uint64_t* held) {
  const auto found = is_given(planner) ? planner->restore_point(position) : std::nullopt;
  if (held != nullptr) *held = found ? found->position : 0;
  return found ? static_cast<int>(found->slot) : -1;
}

evenkeep_status evenkeep_planner_checkpoints(const evenkeep_planner* planner, uint64_t* positions,
                                             size_t count) {
  return guarded(planner != nullptr && positions != nullptr, [&] {
    require_one_for_each_slot(*planner, count);
    const auto held = planner->checkpoints();
    std::fill_n(positions, count, 0);
    for (const auto& [slot, position] : held) positions[slot] = position;
  });
}

size_t evenkeep_planner_slots(const evenkeep_planner* planner) {
  return is_given(planner) ? planner->slots() : 0;
}

uint64_t evenkeep_planner_least_interval(const evenkeep_planner* planner) {
  return is_given(planner) ? planner->least_interval() : 0;
}

uint64_t evenkeep_planner_next_due(const evenkeep_planner* planner) {
  return is_given(planner) ? planner->next_due() : UINT64_MAX;
}

uint64_t evenkeep_planner_furthest(const evenkeep_planner* planner) {
  return is_given(planner) ? planner->furthest() : 0;
}

double evenkeep_planner_bound(const evenkeep_planner* planner) {
  if (!is_given(planner)) return -1;
  const double share = planner->schedule().efficiency() / static_cast<double>(planner->slots() + 1);
  return share * static_cast<double>(planner->furthest()) +
         static_cast<double>(planner->least_interval());
}

evenkeep_walk* evenkeep_walk_new(const evenkeep_planner* planner, uint64_t end) {
  evenkeep_walk* walk = nullptr;
  guarded(planner != nullptr, [&] { walk = new evenkeep_walk(*planner, end); });
  return walk;
}

void evenkeep_walk_free(evenkeep_walk* walk) { delete walk; }

int evenkeep_walk_next(evenkeep_walk* walk, evenkeep_action* action) {
  std::optional<evenkeep::WalkBack::Action> next;
  guarded(walk != nullptr && action != nullptr, [&] { next = walk->next(); });
  if (!next) return 0;
  *action = {static_cast<evenkeep_action_kind>(next->kind), slot_or_none(next->slot),
             next->position, next->steps};
  return 1;
}

uint64_t evenkeep_walk_steps(const evenkeep_walk* walk) {
  uint64_t steps = 0;
  guarded(walk != nullptr, [&] { steps = walk->steps(); });
  return steps;
}

evenkeep_policy* evenkeep_policy_new(size_t keep) {
  evenkeep_policy* policy = nullptr;
  guarded(true, [&] { policy = new evenkeep_policy{{keep}}; });
  return policy;
}

void evenkeep_policy_free(evenkeep_policy* policy) { delete policy; }

evenkeep_status evenkeep_policy_set_keep_last(evenkeep_policy* policy, size_t count) {
  return guarded(policy != nullptr, [&] { policy->keep_last = count; });
}

evenkeep_status evenkeep_policy_set_taper(evenkeep_policy* policy, size_t count) {
  return guarded(policy != nullptr, [&] { policy->taper = count; });
}

evenkeep_status evenkeep_policy_set_max_age(evenkeep_policy* policy, uint64_t age) {
  return guarded(policy != nullptr, [&] { policy->max_age = age; });
}

evenkeep_status evenkeep_policy_set_origin(evenkeep_policy* policy, uint64_t origin) {
  return guarded(policy != nullptr, [&] { policy->origin = origin; });
}

evenkeep_status evenkeep_policy_set_origin_first(evenkeep_policy* policy) {
  return guarded(policy != nullptr, [&] { policy->origin.reset(); });
}

evenkeep_status evenkeep_policy_set_now(evenkeep_policy* policy, uint64_t now) {
  return guarded(policy != nullptr, [&] { policy->now = now; });
}

evenkeep_status evenkeep_policy_set_furthest(evenkeep_policy* policy, uint64_t furthest) {
  return guarded(policy != nullptr, [&] { policy->furthest = furthest; });
}

evenkeep_status evenkeep_policy_add_pin(evenkeep_policy* policy, uint64_t position) {
  return guarded(policy != nullptr, [&] { policy->pins.push_back(position); });
}

evenkeep_status evenkeep_policy_set_max_size(evenkeep_policy* policy, uint64_t bytes,
                                             const uint64_t* sizes, size_t count) {
  return guarded(policy != nullptr && (count == 0 || sizes != nullptr), [&] {
    policy->sizes.assign(sizes, sizes + count);
    policy->shared.clear();
    policy->max_size = bytes;
  });
}

evenkeep_status evenkeep_policy_add_shared_size(evenkeep_policy* policy, uint64_t bytes,
                                                const size_t* holders, size_t count) {
  return guarded(policy != nullptr && (count == 0 || holders != nullptr), [&] {
    if (!policy->max_size) throw std::invalid_argument("set max_size before adding a shared size");
    policy->shared.push_back({bytes, std::vector<std::size_t>(holders, holders + count)});
  });
}

evenkeep_status evenkeep_retain(const evenkeep_policy* policy, const uint64_t* positions,
                                size_t count, unsigned char* kept, double* bound) {
  return guarded(policy != nullptr && (count == 0 || (positions != nullptr && kept != nullptr)),
                 [&] {
                   const evenkeep::Retention result = retention_of(*policy, positions, count);
                   std::ranges::transform(result.reasons, kept, evenkeep::is_kept);
                   if (bound != nullptr) *bound = result.bound.value_or(-1);
                 });
}

evenkeep_status evenkeep_retain_reasons(const evenkeep_policy* policy, const uint64_t* positions,
                                        size_t count, evenkeep_reason* reasons,
                                        evenkeep_retention* retention) {
  return guarded(policy != nullptr && (count == 0 || (positions != nullptr && reasons != nullptr)),
                 [&] {
                   const evenkeep::Retention result = retention_of(*policy, positions, count);
                   for (std::size_t i = 0; i < count; ++i)
                     reasons[i] = static_cast<evenkeep_reason>(result.reasons[i]);
                   if (retention == nullptr) return;
                   *retention = {result.origin,
                                 result.newest,
                                 result.largest_gap,
                                 result.size,
                                 result.bound.value_or(-1),
                                 result.stretch.value_or(-1),
                                 result.stretch_bound.value_or(-1)};
                 });
}

int evenkeep_reason_is_kept(int reason) {
  return !is_reason(reason) || is_kept(static_cast<evenkeep::Reason>(reason)) ? 1 : 0;
}

const char* evenkeep_reason_name(int reason) {
  // The names are literals, so each ends in a zero.
  return is_reason(reason) ? to_string(static_cast<evenkeep::Reason>(reason)).data() : "unknown";
}
