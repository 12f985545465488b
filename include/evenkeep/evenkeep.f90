! The planner and the policy, for Fortran 2008. evenkeep.h describes each call.
!
! Slots count from 1 here, and 0 means none. Positions are integer(int64), and not negative. A call
! that fails stops the program with its cause, unless it is given `stat`, which is 0 on success.
module evenkeep
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit, int64, real64
  implicit none
  private
  public :: planner, retain, last_error

  ! Call `create` before anything else, and `destroy` once. A copy is the same planner.
  type :: planner
    private
    type(c_ptr) :: handle = c_null_ptr
  contains
    procedure :: create, destroy, offer, propose, commit, set_least_interval
    procedure :: discard, branch, resume, restore_point, next_due, furthest, bound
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
  procedure(freeing), bind(c) :: evenkeep_planner_free, evenkeep_policy_free
  procedure(with_number), bind(c) :: evenkeep_planner_offer, evenkeep_planner_propose, &
    evenkeep_planner_commit, evenkeep_planner_branch, evenkeep_planner_set_least_interval, &
    evenkeep_policy_set_max_age, evenkeep_policy_set_origin, evenkeep_policy_add_pin
  procedure(with_count), bind(c) :: evenkeep_policy_set_keep_last, evenkeep_policy_set_taper
  procedure(reading), bind(c) :: evenkeep_planner_next_due, evenkeep_planner_furthest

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
    integer(c_int) function evenkeep_retain(handle, positions, count, kept, limit) bind(c)
      import
      type(c_ptr), value :: handle, limit
      integer(c_int64_t), intent(in) :: positions(*)
      integer(c_size_t), value :: count
      integer(c_signed_char), intent(inout) :: kept(*)
    end function
  end interface

  integer(c_int), parameter :: invalid_argument = 1

contains

  function last_error() result(message)
    character(:), allocatable :: message
    character(kind=c_char), pointer :: letters(:)
    integer :: i
    call c_f_pointer(evenkeep_last_error(), letters, [strlen(evenkeep_last_error())])
    allocate (character(size(letters)) :: message)
    do i = 1, size(letters)
      message(i:i) = letters(i)
    end do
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

  ! C would take a negative number for a huge one, and give up every checkpoint for it.
  integer(int64) function checked(position)
    integer(int64), intent(in) :: position
    if (position < 0) error stop 'evenkeep: a position cannot be negative'
    checked = position
  end function

  subroutine create(self, k, stat)
    class(planner), intent(inout) :: self
    integer, intent(in) :: k
    integer, intent(out), optional :: stat
    call self%destroy()
    self%handle = evenkeep_planner_new(int(max(k, 0), c_size_t))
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
    call report(evenkeep_planner_commit(self%handle, checked(position)), stat)
  end subroutine

  subroutine set_least_interval(self, interval)
    class(planner), intent(inout) :: self
    integer(int64), intent(in) :: interval
    call report(evenkeep_planner_set_least_interval(self%handle, checked(interval)))
  end subroutine

  subroutine discard(self, slot, stat)
    class(planner), intent(inout) :: self
    integer, intent(in) :: slot
    integer, intent(out), optional :: stat
    call report(evenkeep_planner_discard(self%handle, int(slot - 1, c_int)), stat)
  end subroutine

  subroutine branch(self, position, stat)
    class(planner), intent(inout) :: self
    integer(int64), intent(in) :: position
    integer, intent(out), optional :: stat
    call report(evenkeep_planner_branch(self%handle, checked(position)), stat)
  end subroutine

  ! `positions` has one for each slot, and 0 for an empty one.
  subroutine resume(self, positions, reached, stat)
    class(planner), intent(inout) :: self
    integer(int64), intent(in) :: positions(:)
    integer(int64), intent(in), optional :: reached
    integer, intent(out), optional :: stat
    integer(int64) :: length
    length = 0
    if (present(reached)) length = checked(reached)
    if (any(positions < 0)) error stop 'evenkeep: a position cannot be negative'
    call report(evenkeep_planner_resume(self%handle, positions, size(positions, kind=c_size_t), length), stat)
  end subroutine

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

  ! Whether each position stays. After a failure, all do.
  function retain(positions, keep, keep_last, taper, max_age, origin, pins, stat) result(stays)
    integer(int64), intent(in) :: positions(:)
    integer, intent(in) :: keep
    integer, intent(in), optional :: keep_last, taper
    integer(int64), intent(in), optional :: max_age, origin, pins(:)
    integer, intent(out), optional :: stat
    logical :: stays(size(positions))
    integer(c_signed_char) :: kept(size(positions))
    type(c_ptr) :: policy
    integer :: i
    if (any(positions < 0)) error stop 'evenkeep: a position cannot be negative'
    policy = evenkeep_policy_new(int(keep, c_size_t))
    if (present(keep_last)) call report(evenkeep_policy_set_keep_last(policy, int(keep_last, c_size_t)))
    if (present(taper)) call report(evenkeep_policy_set_taper(policy, int(taper, c_size_t)))
    if (present(max_age)) call report(evenkeep_policy_set_max_age(policy, checked(max_age)))
    if (present(origin)) call report(evenkeep_policy_set_origin(policy, checked(origin)))
    if (present(pins)) then
      do i = 1, size(pins)
        call report(evenkeep_policy_add_pin(policy, checked(pins(i))))
      end do
    end if
    kept = 1
    call report(evenkeep_retain(policy, positions, size(positions, kind=c_size_t), kept, c_null_ptr), stat)
    call evenkeep_policy_free(policy)
    stays = kept /= 0
  end function

end module
