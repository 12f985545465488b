/* Holds the guarantee through failed saves and a restart, and meets each kind of error. */

#include <evenkeep/evenkeep.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { slots = 6, steps = 3000 };

static void expect(int holds, const char* what) {
  if (holds) return;
  printf("failed: %s (%s)\n", what, evenkeep_last_error());
  exit(1);
}

static void use_planner(void) {
  uint64_t held[slots] = {0};
  evenkeep_planner* planner = evenkeep_planner_new(slots);
  for (uint64_t step = 1; step <= steps; ++step) {
    const int slot = evenkeep_planner_propose(planner, step);
    if (slot >= 0 && step % 3 == 0) continue; /* This save fails. */
    if (slot >= 0) {
      held[slot] = step;
      expect(evenkeep_planner_commit(planner, step) == EVENKEEP_OK, "commit");
    }
    if (step == steps / 2) {
      evenkeep_planner_free(planner);
      planner = evenkeep_planner_new(slots);
      expect(evenkeep_planner_resume(planner, held, slots, step) == EVENKEEP_OK, "resume");
    }
    for (uint64_t wanted = 1; wanted <= step; wanted += 3) {
      uint64_t position = 0;
      const int found = evenkeep_planner_restore_point(planner, wanted, &position);
      expect(found < 0 || held[found] == position, "the slot holds it");
      expect((double)(wanted - position) <= 1.54 * (double)step / (slots + 1), "the guarantee");
    }
  }
  expect(evenkeep_planner_bound(planner) < 1.54 * steps / (slots + 1), "the bound");
  expect(evenkeep_planner_branch(planner, 10) == EVENKEEP_OK, "branch");
  expect(evenkeep_planner_offer(planner, evenkeep_planner_next_due(planner)) >= 0, "offer");
  expect(evenkeep_planner_discard(planner, slots) == EVENKEEP_INVALID_ARGUMENT, "a wrong slot");
  evenkeep_planner_free(planner);
  expect(evenkeep_planner_new(0) == NULL && strstr(evenkeep_last_error(), "k") != NULL, "k = 0");
  expect(evenkeep_planner_offer(NULL, 1) == -1, "no planner");
}

static void use_retain(void) {
  const uint64_t positions[] = {50, 10, 20, 30, 40};
  unsigned char kept[] = {9, 9, 9, 9, 9};
  evenkeep_policy* policy = evenkeep_policy_new(0);
  const evenkeep_status status = evenkeep_retain(policy, positions, 5, kept, NULL);
  expect(strstr(evenkeep_status_message(status), "wrong") != NULL && kept[0] == 9, "keep = 0");
  evenkeep_policy_set_max_age(policy, 10);
  evenkeep_policy_add_pin(policy, 20);
  expect(evenkeep_retain(policy, positions, 5, kept, NULL) == EVENKEEP_OK, "retain");
  expect(memcmp(kept, "\1\0\1\0\1", 5) == 0, "what stays");
  evenkeep_policy_free(policy);
}

static void use_reasons_and_sizes(void) {
  const uint64_t positions[] = {10, 20, 30, 40, 50, 60};
  const uint64_t sizes[] = {100, 100, 100, 100, 100, 100};
  const size_t holders[] = {0, 4};
  evenkeep_reason reasons[6];
  evenkeep_retention retention;
  evenkeep_policy* policy = evenkeep_policy_new(0);
  expect(evenkeep_policy_add_shared_size(policy, 7, holders, 2) != EVENKEEP_OK, "no cap yet");
  evenkeep_policy_set_max_size(policy, 307, sizes, 6);
  evenkeep_policy_add_shared_size(policy, 7, holders, 2);
  evenkeep_policy_set_now(policy, 55);
  evenkeep_policy_add_pin(policy, 10);
  expect(evenkeep_retain_reasons(policy, positions, 5, reasons, NULL) != EVENKEEP_OK, "6 sizes");
  expect(evenkeep_retain_reasons(policy, positions, 6, reasons, &retention) == EVENKEEP_OK, "cap");
  expect(reasons[0] == EVENKEEP_REASON_PINNED && reasons[4] == EVENKEEP_REASON_NEWEST &&
             reasons[5] == EVENKEEP_REASON_FUTURE && reasons[2] == EVENKEEP_REASON_OVER_SIZE,
         "the reasons");
  expect(retention.size == 307 && retention.newest == 50 && retention.largest_gap == 40 &&
             retention.bound == -1,
         "the figures");
  expect(!evenkeep_reason_is_kept(reasons[2]) && evenkeep_reason_is_kept(99), "is_kept");
  expect(strcmp(evenkeep_reason_name(reasons[2]), "over_size") == 0, "a name");
  expect(strcmp(evenkeep_reason_name(-1), "unknown") == 0, "no name");
  evenkeep_policy_free(policy);
}

/* The state is the position itself. */
static void walk_back(void) {
  uint64_t saved[slots] = {0}, listed[slots], state = 0, wanted = steps + 1, taken = 0;
  evenkeep_planner* planner = evenkeep_planner_new(slots);
  while (state < steps) {
    const int slot = evenkeep_planner_offer(planner, ++state);
    if (slot >= 0) saved[slot] = state;
  }
  expect(evenkeep_planner_checkpoints(planner, listed, slots - 1) != EVENKEEP_OK, "a short list");
  evenkeep_planner_checkpoints(planner, listed, evenkeep_planner_slots(planner));
  expect(memcmp(listed, saved, sizeof saved) == 0, "the list of what is held");
  evenkeep_walk* walk = evenkeep_walk_new(planner, steps);
  evenkeep_planner_free(planner);
  for (evenkeep_action action; evenkeep_walk_next(walk, &action);) {
    if (action.kind == EVENKEEP_RESTORE) state = action.slot < 0 ? 0 : saved[action.slot];
    if (action.kind == EVENKEEP_ADVANCE) state += action.steps;
    if (action.kind == EVENKEEP_SAVE) saved[action.slot] = state;
    if (action.kind == EVENKEEP_VISIT) expect(state == --wanted, "the order of the visits");
    expect(state == action.position, "the position of an action");
    taken += action.steps;
  }
  expect(wanted == 0 && taken == evenkeep_walk_steps(walk), "the whole walk");
  expect(evenkeep_walk_new(NULL, 1) == NULL && !evenkeep_walk_next(walk, NULL), "NULL");
  evenkeep_walk_free(walk);
}

int main(void) {
  use_planner();
  use_retain();
  use_reasons_and_sizes();
  walk_back();
  puts("held");
  return 0;
}
