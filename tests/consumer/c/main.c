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

int main(void) {
  use_planner();
  use_retain();
  puts("held");
  return 0;
}
