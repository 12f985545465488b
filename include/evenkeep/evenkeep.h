#ifndef EVENKEEP_EVENKEEP_H
#define EVENKEEP_EVENKEEP_H

/* The planner, the walk back and the policy, for C99. planner.hpp, walk_back.hpp and retain.hpp
 * state the guarantees.
 *
 *     evenkeep_planner *planner = evenkeep_planner_new(8);
 *     for (uint64_t step = 1; running(); ++step) {
 *       simulate();
 *       int slot = evenkeep_planner_offer(planner, step);
 *       if (slot >= 0) save(slot);
 *     }
 *     evenkeep_planner_free(planner);
 *
 * No exception leaves these functions, and a null handle is an error, not a crash. One thread uses
 * a handle at a time. */

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* NOLINTBEGIN(modernize-use-using,readability-identifier-naming): this is C. */
typedef enum evenkeep_status {
  EVENKEEP_OK = 0,
  EVENKEEP_INVALID_ARGUMENT = 1,
  EVENKEEP_OUT_OF_MEMORY = 2,
  EVENKEEP_FAILED = 3
} evenkeep_status;

typedef struct evenkeep_planner evenkeep_planner;
typedef struct evenkeep_walk evenkeep_walk;
typedef struct evenkeep_policy evenkeep_policy;

typedef enum evenkeep_action_kind {
  EVENKEEP_RESTORE = 0, /* Copy `slot` into the working state, or the initial state if it is -1. */
  EVENKEEP_ADVANCE = 1, /* Take `steps` steps. */
  EVENKEEP_SAVE = 2,    /* Copy the working state into `slot`. */
  EVENKEEP_VISIT = 3    /* The working state is the next one wanted. */
} evenkeep_action_kind;

typedef struct evenkeep_action {
  evenkeep_action_kind kind;
  int slot;
  uint64_t position; /* Where the working state is once this is done. */
  uint64_t steps;
} evenkeep_action;

/* Why a checkpoint stays or goes, as `Reason` in retain.hpp. */
typedef enum evenkeep_reason {
  EVENKEEP_REASON_SURPLUS = 0,
  EVENKEEP_REASON_NEWEST = 1,
  EVENKEEP_REASON_ORIGIN = 2,
  EVENKEEP_REASON_ANCHOR = 3,
  EVENKEEP_REASON_SPARE = 4,
  EVENKEEP_REASON_RECENT = 5,
  EVENKEEP_REASON_PINNED = 6,
  EVENKEEP_REASON_BEFORE_ORIGIN = 7,
  EVENKEEP_REASON_FUTURE = 8,
  EVENKEEP_REASON_TAPER = 9,
  EVENKEEP_REASON_EXPIRED = 10,
  EVENKEEP_REASON_OVER_SIZE = 11
} evenkeep_reason;

/* As `Retention` in retain.hpp, with -1 where that has nothing. */
typedef struct evenkeep_retention {
  uint64_t origin;
  uint64_t newest;
  uint64_t largest_gap;
  uint64_t size; /* Above `max_size` if that cannot be met, and the cap then takes nothing. */
  double bound;
  double stretch;
  double stretch_bound;
} evenkeep_retention;
/* NOLINTEND(modernize-use-using,readability-identifier-naming) */

/* What a code means. */
const char* evenkeep_status_message(evenkeep_status status);
/* The cause of this thread's last failure, or "". It lasts until the next. */
const char* evenkeep_last_error(void);
/* Records a cause, so that a wrapper in another language can report its own checks in that way. */
void evenkeep_set_last_error(const char* cause);

/* A planner with k slots, numbered from 0. NULL unless 1 <= k <= 1000000. */
evenkeep_planner* evenkeep_planner_new(size_t k);
void evenkeep_planner_free(evenkeep_planner* planner);

/* The slot to save the present state into, or -1. Positions increase, by any amount. */
int evenkeep_planner_offer(evenkeep_planner* planner, uint64_t position);
/* The same in two steps, so that the slot keeps its old checkpoint until the new one is safe:
 * propose, write to another name, rename, commit. If the save fails, do not commit. */
int evenkeep_planner_propose(evenkeep_planner* planner, uint64_t position);
evenkeep_status evenkeep_planner_commit(evenkeep_planner* planner, uint64_t position);
/* Leaves at least this much between two saves. The guarantee grows by less than that. */
evenkeep_status evenkeep_planner_set_least_interval(evenkeep_planner* planner, uint64_t interval);

/* Forgets what a slot holds. */
evenkeep_status evenkeep_planner_discard(evenkeep_planner* planner, int slot);
/* Forgets the checkpoints after a position, from which the run goes on. */
evenkeep_status evenkeep_planner_branch(evenkeep_planner* planner, uint64_t position);
/* Carries on after a restart. `positions` has one for each of the k slots, and 0 for an empty one.
 * `furthest` is 0 unless the run had branched. */
evenkeep_status evenkeep_planner_resume(evenkeep_planner* planner, const uint64_t* positions,
                                        size_t count, uint64_t furthest);

/* The slot of the latest checkpoint at or before a position, or -1 if the start is. Unless `held`
 * is NULL it gets that checkpoint's position, or 0. */
int evenkeep_planner_restore_point(const evenkeep_planner* planner, uint64_t position,
                                   uint64_t* held);
/* Gives the position in each of the k slots, and 0 for an empty one, as `resume` takes them. */
evenkeep_status evenkeep_planner_checkpoints(const evenkeep_planner* planner, uint64_t* positions,
                                             size_t count);
size_t evenkeep_planner_slots(const evenkeep_planner* planner);
uint64_t evenkeep_planner_least_interval(const evenkeep_planner* planner);
/* The least position that will be saved. */
uint64_t evenkeep_planner_next_due(const evenkeep_planner* planner);
uint64_t evenkeep_planner_furthest(const evenkeep_planner* planner);
/* The guarantee: every position offered so far has a checkpoint, or the start, at most this far
 * before it. */
double evenkeep_planner_bound(const evenkeep_planner* planner);

/* The actions that visit each position from `end`, where the working state is, down to 0. The walk
 * overwrites slots, and neither changes the planner nor needs it afterwards. NULL on failure. */
evenkeep_walk* evenkeep_walk_new(const evenkeep_planner* planner, uint64_t end);
void evenkeep_walk_free(evenkeep_walk* walk);
/* Sets `action` and returns 1, or returns 0 once position 0 has been visited. */
int evenkeep_walk_next(evenkeep_walk* walk, evenkeep_action* action);
/* How many steps the whole walk takes. */
uint64_t evenkeep_walk_steps(const evenkeep_walk* walk);

/* A policy that keeps `keep` evenly spread from position 0 on. `keep` may be 0 beside any other
 * rule. Wrong values are reported by evenkeep_retain. */
evenkeep_policy* evenkeep_policy_new(size_t keep);
void evenkeep_policy_free(evenkeep_policy* policy);
evenkeep_status evenkeep_policy_set_keep_last(evenkeep_policy* policy, size_t count);
evenkeep_status evenkeep_policy_set_taper(evenkeep_policy* policy, size_t count);
evenkeep_status evenkeep_policy_set_max_age(evenkeep_policy* policy, uint64_t age);
evenkeep_status evenkeep_policy_set_origin(evenkeep_policy* policy, uint64_t origin);
evenkeep_status evenkeep_policy_set_origin_first(evenkeep_policy* policy);
evenkeep_status evenkeep_policy_set_now(evenkeep_policy* policy, uint64_t now);
evenkeep_status evenkeep_policy_set_furthest(evenkeep_policy* policy, uint64_t furthest);
evenkeep_status evenkeep_policy_add_pin(evenkeep_policy* policy, uint64_t position);
/* A cap on the bytes that stay. `sizes` has one for each of the positions that evenkeep_retain will
 * get, and is copied. It replaces all earlier sizes, the shared ones too. */
evenkeep_status evenkeep_policy_set_max_size(evenkeep_policy* policy, uint64_t bytes,
                                             const uint64_t* sizes, size_t count);
/* After that: bytes that several checkpoints hold together. `holders` index the positions. */
evenkeep_status evenkeep_policy_add_shared_size(evenkeep_policy* policy, uint64_t bytes,
                                                const size_t* holders, size_t count);

/* Sets kept[i] to 1 if positions[i] stays, and else to 0. Unless `bound` is NULL it gets the
 * guarantee, or -1 if there is none. After a failure, `kept` and `bound` are as they were. */
evenkeep_status evenkeep_retain(const evenkeep_policy* policy, const uint64_t* positions,
                                size_t count, unsigned char* kept, double* bound);
/* The same with a reason for each position, and unless `retention` is NULL, all the figures. */
evenkeep_status evenkeep_retain_reasons(const evenkeep_policy* policy, const uint64_t* positions,
                                        size_t count, evenkeep_reason* reasons,
                                        evenkeep_retention* retention);
/* These take an `evenkeep_reason`. Any other number is kept, and is called "unknown". */
int evenkeep_reason_is_kept(int reason);
const char* evenkeep_reason_name(int reason);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#endif
