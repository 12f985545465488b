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
  call saves%destroy()
  if (count(retain([(step, step=1, 100)], 5, keep_last=2, pins=[1_int64])) /= 7) error stop 'retain'
  print '(a)', 'held'
end program
