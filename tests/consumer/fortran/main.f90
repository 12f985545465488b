program consumer
  use, intrinsic :: iso_fortran_env, only: int64
  use evenkeep
  implicit none
  type(planner) :: saves
  integer(int64) :: held(6), step, wanted, position
  integer :: slot, stat

  call saves%create(0, stat)
  if (stat == 0 .or. index(last_error(), 'k') == 0) error stop 'k = 0 was taken'
  call saves%create(size(held))
  do step = 1, 2000
    slot = saves%offer(step)
    if (slot > 0) held(slot) = step
    do wanted = 1, step
      call saves%restore_point(wanted, slot, position)
      if (wanted - position > saves%bound()) error stop 'the guarantee does not hold'
      if (slot == 0) cycle
      if (held(slot) /= position) error stop 'the slot does not hold it'
    end do
  end do
  if (saves%bound() > 1.54*2000/7) error stop 'the bound is too wide'
  call saves%discard(7, stat)
  if (stat == 0) error stop 'slot 7 was taken'
  if (any(saves%checkpoints() /= held) .or. saves%slots() /= 6) error stop 'the list of what is held'
  call refuse_negative_arguments()
  call walk_back()
  call saves%destroy()
  call use_reasons_and_sizes()
  if (count(retain([(step, step=1, 100)], 5, keep_last=2, pins=[1_int64])) /= 7) error stop 'retain'
  print '(a)', 'held'

contains

  subroutine expect_refusal(name, stays)
    character(*), intent(in) :: name
    logical, intent(in) :: stays(:)
    if (stat /= 0 .and. all(stays) .and. index(last_error(), name//' cannot be negative') == 1) return
    print '(3a)', name, ' was not refused: ', last_error()
    error stop 1
  end subroutine

  subroutine refuse_negative_arguments()
    integer(int64), parameter :: three(3) = [1, 2, 3], minus = -1
    logical :: stays(3)
    type(evenkeep_walk) :: walk
    stays = retain(three, -1, stat=stat); call expect_refusal('keep', stays)
    stays = retain(three, 1, keep_last=-1, stat=stat); call expect_refusal('keep_last', stays)
    stays = retain(three, 1, taper=-1, stat=stat); call expect_refusal('taper', stays)
    stays = retain(-three, 1, stat=stat); call expect_refusal('a position', stays)
    stays = retain(three, 1, max_age=minus, stat=stat); call expect_refusal('max_age', stays)
    stays = retain(three, 1, origin=minus, stat=stat); call expect_refusal('origin', stays)
    stays = retain(three, 1, now=minus, stat=stat); call expect_refusal('now', stays)
    stays = retain(three, 1, furthest=minus, stat=stat); call expect_refusal('furthest', stays)
    stays = retain(three, 1, pins=[minus], stat=stat); call expect_refusal('a pin', stays)
    stays = retain(three, 1, max_size=minus, sizes=three, stat=stat); call expect_refusal('max_size', stays)
    stays = retain(three, 1, max_size=9_int64, sizes=-three, stat=stat); call expect_refusal('a size', stays)
    call saves%branch(minus, stat); call expect_refusal('a position', stays)
    call saves%set_least_interval(minus, stat); call expect_refusal('interval', stays)
    call saves%commit(minus, stat); call expect_refusal('a position', stays)
    call saves%resume(-held, stat=stat); call expect_refusal('a position', stays)
    call walk%create(saves, minus, stat); call expect_refusal('a position', stays)
    if (any(saves%checkpoints() /= held) .or. saves%least_interval() /= 0) error stop 'a refusal changed it'
  end subroutine

  ! The state is the position itself.
  subroutine walk_back()
    type(evenkeep_walk) :: walk
    type(evenkeep_action) :: action
    integer(int64) :: state, taken
    state = 2000
    wanted = state
    taken = 0
    call walk%create(saves, state)
    do while (walk%next(action))
      select case (action%kind)
      case (evenkeep_restore)
        state = 0
        if (action%slot > 0) state = held(action%slot)
      case (evenkeep_advance)
        state = state + action%steps
        taken = taken + action%steps
      case (evenkeep_save)
        held(action%slot) = state
      case (evenkeep_visit)
        if (state /= wanted) error stop 'the order of the visits'
        wanted = wanted - 1
      end select
    end do
    if (wanted /= -1) error stop 'the walk stopped early'
    if (taken /= walk%steps()) error stop 'the count of steps'
    call walk%destroy()
  end subroutine

  subroutine use_reasons_and_sizes()
    integer(int64), parameter :: five(5) = [10, 20, 30, 40, 50], sizes(5) = 100
    type(evenkeep_retention) :: retention
    integer :: reasons(5)
    logical :: stays(5)
    stays = retain(five, 0, origin_first=.true., max_size=207_int64, sizes=sizes, reasons=reasons, &
                   shared=[evenkeep_shared_size(7_int64, [1, 5])], retention=retention)
    if (count(stays) /= 2 .or. retention%size /= 207 .or. retention%largest_gap /= 40) error stop 'the cap'
    if (reasons(1) /= evenkeep_reason_origin .or. reasons(3) /= evenkeep_reason_over_size) error stop 'reasons'
    if (evenkeep_name_of(reasons(5)) /= 'newest') error stop 'a name'
  end subroutine

end program
