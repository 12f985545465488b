! The planner, the walk back and the policy, for Fortran 2008. evenkeep.h describes each call.
!
! Slots count from 1 here, and 0 means none. Positions are integer(int64). No argument may be
! negative. A call that fails stops the program with its cause, unless it is given `stat`, which is
! 0 on success.
module evenkeep
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit, int64, real64
  implicit none
  private
  public :: planner, retain, last_error, evenkeep_walk, evenkeep_name_of

  integer, parameter, public :: evenkeep_restore = 0, evenkeep_advance = 1, evenkeep_save = 2, &
    evenkeep_visit = 3
  integer, parameter, public :: evenkeep_reason_surplus = 0, evenkeep_reason_newest = 1, &
    evenkeep_reason_origin = 2, evenkeep_reason_anchor = 3, evenkeep_reason_spare = 4, &
    evenkeep_reason_recent = 5, evenkeep_reason_pinned = 6, evenkeep_reason_before_origin = 7, &
    evenkeep_reason_future = 8, evenkeep_reason_taper = 9, evenkeep_reason_expired = 10, &
    evenkeep_reason_over_size = 11

  ! A restore from slot 0 is of the initial state.
  type, bind(c), public :: evenkeep_action
    integer(c_int) :: kind, slot
    integer(c_int64_t) :: position, steps
  end type

  type, bind(c), public :: evenkeep_retention
    integer(c_int64_t) :: origin = 0, newest = 0, largest_gap = 0, size = 0
    real(c_double) :: bound = -1, stretch = -1, stretch_bound = -1
  end type

  ! `holders` index the positions, from 1.
  type, public :: evenkeep_shared_size
    integer(int64) :: bytes
    integer, allocatable :: holders(:)
  end type

  ! Call `create` before anything else, and `destroy` once. A copy is the same planner.
  type :: planner
    private
    type(c_ptr) :: handle = c_null_ptr
  contains
    procedure :: create, destroy, offer, propose, commit, set_least_interval
    procedure :: discard, branch, resume, restore_point, next_due, furthest, bound
    procedure :: checkpoints, slots, least_interval
  end type

  ! Call `create` before anything else, and `destroy` once. A copy is the same walk.
  type :: evenkeep_walk
    private
    type(c_ptr) :: handle = c_null_ptr
  contains
    procedure :: create => create_walk, destroy => destroy_walk, next => next_action
    procedure :: steps => walk_steps
  end type

  abstract interface
    ! Most of the C functions take a handle and a number, and return a slot or a status.
    integer(c_int) function with_number(handle, number) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), value :: number
    end function
    integer(c_int) function with_count(handle, count) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_size_t), value :: count
    end function
    integer(c_int64_t) function reading(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end function
    type(c_ptr) function making(count) bind(c)
      import
      integer(c_size_t), value :: count
    end function
    subroutine freeing(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end subroutine
  end interface

  procedure(making), bind(c) :: evenkeep_planner_new, evenkeep_policy_new
  procedure(freeing), bind(c) :: evenkeep_planner_free, evenkeep_walk_free, evenkeep_policy_free
  procedure(with_number), bind(c) :: evenkeep_planner_offer, evenkeep_planner_propose, &
    evenkeep_planner_commit, evenkeep_planner_branch, evenkeep_planner_set_least_interval, &
    evenkeep_policy_set_max_age, evenkeep_policy_set_origin, evenkeep_policy_add_pin, &
    evenkeep_policy_set_now, evenkeep_policy_set_furthest
  procedure(with_count), bind(c) :: evenkeep_policy_set_keep_last, evenkeep_policy_set_taper
  procedure(reading), bind(c) :: evenkeep_planner_next_due, evenkeep_planner_furthest, &
    evenkeep_planner_least_interval, evenkeep_walk_steps

  interface
    type(c_ptr) function evenkeep_last_error() bind(c)
      import
    end function
    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
    integer(c_int) function evenkeep_planner_discard(handle, slot) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int), value :: slot
    end function
    integer(c_int) function evenkeep_planner_resume(handle, positions, count, reached) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), intent(in) :: positions(*)
      integer(c_size_t), value :: count
      integer(c_int64_t), value :: reached
    end function
    integer(c_int) function evenkeep_planner_restore_point(handle, position, held) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), value :: position
      integer(c_int64_t), intent(out) :: held
    end function
    real(c_double) function evenkeep_planner_bound(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end function
    integer(c_int) function evenkeep_planner_checkpoints(handle, positions, count) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), intent(out) :: positions(*)
      integer(c_size_t), value :: count
    end function
    integer(c_size_t) function evenkeep_planner_slots(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end function
    type(c_ptr) function evenkeep_walk_new(handle, last) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), value :: last
    end function
    integer(c_int) function evenkeep_walk_next(handle, action) bind(c)
      import
      type(c_ptr), value :: handle
      type(evenkeep_action), intent(out) :: action
    end function
    integer(c_int) function evenkeep_policy_set_origin_first(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end function
    integer(c_int) function evenkeep_policy_set_max_size(handle, bytes, sizes, count) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), value :: bytes
      integer(c_int64_t), intent(in) :: sizes(*)
      integer(c_size_t), value :: count
    end function
    integer(c_int) function evenkeep_policy_add_shared_size(handle, bytes, holders, count) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), value :: bytes
      integer(c_size_t), intent(in) :: holders(*)
      integer(c_size_t), value :: count
    end function
    integer(c_int) function evenkeep_retain_reasons(handle, positions, count, reasons, retention) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), intent(in) :: positions(*)
      integer(c_size_t), value :: count
      integer(c_int), intent(inout) :: reasons(*)
      type(evenkeep_retention), intent(inout) :: retention
    end function
    integer(c_int) function evenkeep_reason_is_kept(reason) bind(c)
      import
      integer(c_int), value :: reason
    end function
    type(c_ptr) function evenkeep_reason_name(reason) bind(c)
      import
      integer(c_int), value :: reason
    end function
    subroutine evenkeep_set_last_error(cause) bind(c)
      import
      character(kind=c_char), intent(in) :: cause(*)
    end subroutine
  end interface

  integer(c_int), parameter :: invalid_argument = 1, out_of_memory = 2

contains

  function text_at(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: i
    call c_f_pointer(address, letters, [strlen(address)])
    allocate (character(size(letters)) :: text)
    do i = 1, size(letters)
      text(i:i) = letters(i)
    end do
  end function

  function last_error() result(message)
    character(:), allocatable :: message
    message = text_at(evenkeep_last_error())
  end function

  function evenkeep_name_of(reason) result(name)
    integer, intent(in) :: reason
    character(:), allocatable :: name
    name = text_at(evenkeep_reason_name(int(reason, c_int)))
  end function

  subroutine report(status, stat)
    integer(c_int), intent(in) :: status
    integer, intent(out), optional :: stat
    if (present(stat)) then
      stat = status
    else if (status /= 0) then
      write (error_unit, '(2a)') 'evenkeep: ', last_error()
      error stop 1
    end if
  end subroutine

  ! Fails for this cause unless the condition holds, or something has failed already.
  subroutine require(condition, cause, status)
    logical, intent(in) :: condition
    character(*), intent(in) :: cause
    integer(c_int), intent(inout) :: status
    if (condition .or. status /= 0) return
    call evenkeep_set_last_error(cause//c_null_char)
    status = invalid_argument
  end subroutine

  ! C would take a negative number for a huge one, and give up every checkpoint for it.
  subroutine require_not_negative(name, values, status)
    character(*), intent(in) :: name
    integer(int64), intent(in) :: values(:)
    integer(c_int), intent(inout) :: status
    character(20) :: least
    if (all(values >= 0)) return
    write (least, '(i0)') minval(values)
    call require(.false., name//' cannot be negative, as '//trim(least)//' is', status)
  end subroutine

  ! For the calls that have no `stat`.
  integer(int64) function checked(position)
    integer(int64), intent(in) :: position
    integer(c_int) :: status
    checked = position
    if (position >= 0) return
    status = 0
    call require_not_negative('a position', [position], status)
    call report(status)
  end function

  ! Hands a number to a C function, unless it is absent or negative, or something has failed.
  subroutine pass(to, handle, name, number, status)
    procedure(with_number) :: to
    type(c_ptr), intent(in) :: handle
    character(*), intent(in) :: name
    integer(int64), intent(in), optional :: number
    integer(c_int), intent(inout) :: status
    if (.not. present(number)) return
    call require_not_negative(name, [number], status)
    if (status == 0) status = to(handle, number)
  end subroutine

  subroutine pass_count(to, handle, name, count, status)
    procedure(with_count) :: to
    type(c_ptr), intent(in) :: handle
    character(*), intent(in) :: name
    integer, intent(in), optional :: count
    integer(c_int), intent(inout) :: status
    if (.not. present(count)) return
    call require_not_negative(name, [int(count, int64)], status)
    if (status == 0) status = to(handle, int(count, c_size_t))
  end subroutine

  subroutine create(self, k, stat)
    class(planner), intent(inout) :: self
    integer, intent(in) :: k
    integer, intent(out), optional :: stat
    integer(c_int) :: status
    call self%destroy()
    status = 0
    call require_not_negative('k', [int(k, int64)], status)
    if (status == 0) self%handle = evenkeep_planner_new(int(k, c_size_t))
    call report(merge(0_c_int, invalid_argument, c_associated(self%handle)), stat)
  end subroutine

  subroutine destroy(self)
    class(planner), intent(inout) :: self
    call evenkeep_planner_free(self%handle)
    self%handle = c_null_ptr
  end subroutine

  ! A planner that was never created would otherwise never ask for a save.
  type(c_ptr) function created(self)
    class(planner), intent(in) :: self
    if (.not. c_associated(self%handle)) error stop 'evenkeep: the planner has not been created'
    created = self%handle
  end function

  integer function offer(self, position)
    class(planner), intent(inout) :: self
    integer(int64), intent(in) :: position
    offer = evenkeep_planner_offer(created(self), checked(position)) + 1
  end function

  integer function propose(self, position)
    class(planner), intent(inout) :: self
    integer(int64), intent(in) :: position
    propose = evenkeep_planner_propose(created(self), checked(position)) + 1
  end function

  subroutine commit(self, position, stat)
    class(planner), intent(inout) :: self
    integer(int64), intent(in) :: position
    integer, intent(out), optional :: stat
    integer(c_int) :: status
    status = 0
    call pass(evenkeep_planner_commit, self%handle, 'a position', position, status)
    call report(status, stat)
  end subroutine

  subroutine set_least_interval(self, interval, stat)
    class(planner), intent(inout) :: self
    integer(int64), intent(in) :: interval
    integer, intent(out), optional :: stat
    integer(c_int) :: status
    status = 0
    call pass(evenkeep_planner_set_least_interval, self%handle, 'interval', interval, status)
    call report(status, stat)
  end subroutine

  subroutine discard(self, slot, stat)
    class(planner), intent(inout) :: self
    integer, intent(in) :: slot
    integer, intent(out), optional :: stat
    integer(c_int) :: status
    integer(c_size_t) :: k
    status = 0
    k = evenkeep_planner_slots(self%handle)
    call require(k > 0, 'the planner has not been created', status)
    call require(slot >= 1 .and. slot <= k, 'there is no such slot: they count from 1 to k', status)
    if (status == 0) status = evenkeep_planner_discard(self%handle, int(slot - 1, c_int))
    call report(status, stat)
  end subroutine

  subroutine branch(self, position, stat)
    class(planner), intent(inout) :: self
    integer(int64), intent(in) :: position
    integer, intent(out), optional :: stat
    integer(c_int) :: status
    status = 0
    call pass(evenkeep_planner_branch, self%handle, 'a position', position, status)
    call report(status, stat)
  end subroutine

  ! `positions` has one for each slot, and 0 for an empty one.
  subroutine resume(self, positions, reached, stat)
    class(planner), intent(inout) :: self
    integer(int64), intent(in) :: positions(:)
    integer(int64), intent(in), optional :: reached
    integer, intent(out), optional :: stat
    integer(int64) :: length
    integer(c_int) :: status
    length = 0
    if (present(reached)) length = reached
    status = 0
    call require_not_negative('a position', [positions, length], status)
    if (status == 0) status = evenkeep_planner_resume(self%handle, positions, size(positions, kind=c_size_t), length)
    call report(status, stat)
  end subroutine

  ! The position in each slot, and 0 for an empty one, as `resume` takes them.
  function checkpoints(self) result(positions)
    class(planner), intent(in) :: self
    integer(int64), allocatable :: positions(:)
    allocate (positions(self%slots()))
    call report(evenkeep_planner_checkpoints(self%handle, positions, size(positions, kind=c_size_t)))
  end function

  integer function slots(self)
    class(planner), intent(in) :: self
    slots = int(evenkeep_planner_slots(created(self)))
  end function

  integer(int64) function least_interval(self)
    class(planner), intent(in) :: self
    least_interval = evenkeep_planner_least_interval(created(self))
  end function

  subroutine restore_point(self, position, slot, held)
    class(planner), intent(in) :: self
    integer(int64), intent(in) :: position
    integer, intent(out) :: slot
    integer(int64), intent(out) :: held
    slot = evenkeep_planner_restore_point(created(self), checked(position), held) + 1
  end subroutine

  integer(int64) function next_due(self)
    class(planner), intent(in) :: self
    next_due = evenkeep_planner_next_due(created(self))
    if (next_due < 0) next_due = huge(next_due)
  end function

  integer(int64) function furthest(self)
    class(planner), intent(in) :: self
    furthest = evenkeep_planner_furthest(created(self))
  end function

  real(real64) function bound(self)
    class(planner), intent(in) :: self
    bound = evenkeep_planner_bound(created(self))
  end function

  ! The walk visits `last`, where the working state is, and then each position down to 0.
  subroutine create_walk(self, saves, last, stat)
    class(evenkeep_walk), intent(inout) :: self
    type(planner), intent(in) :: saves
    integer(int64), intent(in) :: last
    integer, intent(out), optional :: stat
    integer(c_int) :: status
    call self%destroy()
    status = 0
    call require(c_associated(saves%handle), 'the planner has not been created', status)
    call require_not_negative('a position', [last], status)
    if (status == 0) self%handle = evenkeep_walk_new(saves%handle, last)
    if (status == 0 .and. .not. c_associated(self%handle)) status = out_of_memory
    call report(status, stat)
  end subroutine

  subroutine destroy_walk(self)
    class(evenkeep_walk), intent(inout) :: self
    call evenkeep_walk_free(self%handle)
    self%handle = c_null_ptr
  end subroutine

  ! A walk that was never created would otherwise seem to be over.
  type(c_ptr) function created_walk(self)
    class(evenkeep_walk), intent(in) :: self
    if (.not. c_associated(self%handle)) error stop 'evenkeep: the walk has not been created'
    created_walk = self%handle
  end function

  ! False once position 0 has been visited.
  logical function next_action(self, action)
    class(evenkeep_walk), intent(inout) :: self
    type(evenkeep_action), intent(out) :: action
    next_action = evenkeep_walk_next(created_walk(self), action) /= 0
    if (next_action) action%slot = action%slot + 1
  end function

  integer(int64) function walk_steps(self)
    class(evenkeep_walk), intent(in) :: self
    walk_steps = evenkeep_walk_steps(created_walk(self))
    if (walk_steps < 0) walk_steps = huge(walk_steps)
  end function

  subroutine pass_sizes(policy, max_size, sizes, shared, status)
    type(c_ptr), intent(in) :: policy
    integer(int64), intent(in) :: max_size, sizes(:)
    type(evenkeep_shared_size), intent(in), optional :: shared(:)
    integer(c_int), intent(inout) :: status
    integer :: i
    call require_not_negative('max_size', [max_size], status)
    call require_not_negative('a size', sizes, status)
    if (status == 0) status = evenkeep_policy_set_max_size(policy, max_size, sizes, size(sizes, kind=c_size_t))
    if (.not. present(shared)) return
    do i = 1, size(shared)
      call require_not_negative('a size', [shared(i)%bytes], status)
      call require(allocated(shared(i)%holders), 'a shared size needs its holders', status)
      if (status /= 0) return
      associate (holders => shared(i)%holders)
        call require(all(holders >= 1 .and. holders <= size(sizes)), 'a holder is no index of a position', status)
        if (status == 0) status = evenkeep_policy_add_shared_size( &
          policy, shared(i)%bytes, int(holders - 1, c_size_t), size(holders, kind=c_size_t))
      end associate
    end do
  end subroutine

  ! Whether each position stays. After a failure all do, and each reason is `evenkeep_reason_pinned`.
  ! `max_size` needs `sizes`. They and `reasons` have one element for each position.
  function retain(positions, keep, keep_last, taper, max_age, origin, pins, stat, origin_first, now, &
                  furthest, max_size, sizes, shared, reasons, retention) result(stays)
    integer(int64), intent(in) :: positions(:)
    integer, intent(in) :: keep
    integer, intent(in), optional :: keep_last, taper
    integer(int64), intent(in), optional :: max_age, origin, pins(:), now, furthest, max_size, sizes(:)
    logical, intent(in), optional :: origin_first
    type(evenkeep_shared_size), intent(in), optional :: shared(:)
    integer, intent(out), optional :: stat, reasons(:)
    type(evenkeep_retention), intent(out), optional :: retention
    logical :: stays(size(positions))
    integer(c_int) :: status, why(size(positions))
    type(evenkeep_retention) :: figures
    type(c_ptr) :: policy
    integer :: i

    status = 0
    call require_not_negative('a position', positions, status)
    call require_not_negative('keep', [int(keep, int64)], status)
    call require(present(sizes) .or. .not. present(max_size), 'max_size needs sizes', status)
    if (present(reasons)) call require(size(reasons) == size(positions), 'one reason is needed for each position', status)
    policy = evenkeep_policy_new(int(keep, c_size_t))
    call pass_count(evenkeep_policy_set_keep_last, policy, 'keep_last', keep_last, status)
    call pass_count(evenkeep_policy_set_taper, policy, 'taper', taper, status)
    call pass(evenkeep_policy_set_max_age, policy, 'max_age', max_age, status)
    call pass(evenkeep_policy_set_origin, policy, 'origin', origin, status)
    call pass(evenkeep_policy_set_now, policy, 'now', now, status)
    call pass(evenkeep_policy_set_furthest, policy, 'furthest', furthest, status)
    if (present(origin_first)) then
      call require(.not. (origin_first .and. present(origin)), 'give origin or origin_first, not both', status)
      if (origin_first .and. status == 0) status = evenkeep_policy_set_origin_first(policy)
    end if
    if (present(pins)) then
      do i = 1, size(pins)
        call pass(evenkeep_policy_add_pin, policy, 'a pin', pins(i), status)
      end do
    end if
    if (present(max_size) .and. status == 0) call pass_sizes(policy, max_size, sizes, shared, status)

    why = evenkeep_reason_pinned
    if (status == 0) status = evenkeep_retain_reasons(policy, positions, size(positions, kind=c_size_t), why, figures)
    call evenkeep_policy_free(policy)
    call report(status, stat)
    do i = 1, size(positions)
      stays(i) = evenkeep_reason_is_kept(why(i)) /= 0
    end do
    if (present(reasons)) then
      reasons = evenkeep_reason_pinned
      if (status == 0) reasons = why
    end if
    if (present(retention)) retention = figures
  end function

end module
