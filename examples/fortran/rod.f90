! Heat in a rod, saved into five files that stay evenly spread, however long it runs.
!
!   rod STEPS            runs on to that step, from the last save if there is one
!   rod STEPS BACK_TO    first goes back to that step
!
! Kill it at any moment: each file holds a whole state, its old one or its new one.
program rod
  use, intrinsic :: iso_c_binding, only: c_char, c_int, c_null_char
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use evenkeep, only: planner
  implicit none

  interface
    integer(c_int) function rename_file(from, to) bind(c, name='rename')
      import
      character(kind=c_char), intent(in) :: from(*), to(*)
    end function
  end interface

  integer, parameter :: slots = 5, cells = 200
  type(planner) :: saves
  real(real64) :: heat(cells)
  integer(int64) :: held(slots), step, from, last
  integer :: slot

  do slot = 1, slots
    call load(slot, held(slot))
  end do
  call saves%create(slots)
  call saves%resume(held)

  from = argument(2, otherwise=huge(from))
  call saves%restore_point(from, slot, step)
  call saves%branch(step)
  call remove_saves_after(step)
  heat = 0
  if (slot > 0) call load(slot, step)
  print '(a,i0)', 'starting from step ', step

  last = argument(1, otherwise=1000_int64)
  do while (step < last)
    call advance()
    slot = saves%propose(step)
    if (slot == 0) cycle
    call store(slot)
    call saves%commit(step)
  end do
  print '(a,i0,a,es23.16)', 'step ', step, ', heat ', sum(heat)
  call saves%destroy()

contains

  subroutine advance()
    step = step + 1
    heat(1) = sin(1e-4_real64*real(step, real64))
    heat(2:cells - 1) = 0.5_real64*heat(2:cells - 1) + 0.25_real64*(heat(:cells - 2) + heat(3:))
  end subroutine

  character(5) function file_of(which)
    integer, intent(in) :: which
    write (file_of, '(a,i1)') 'rod.', which
  end function

  ! The position is 0 if the slot is empty.
  subroutine load(which, position)
    integer, intent(in) :: which
    integer(int64), intent(out) :: position
    integer :: unit
    logical :: exists
    position = 0
    inquire (file=file_of(which), exist=exists)
    if (.not. exists) return
    open (newunit=unit, file=file_of(which), access='stream', status='old')
    read (unit) position, heat
    close (unit)
  end subroutine

  subroutine store(which)
    integer, intent(in) :: which
    integer :: unit
    open (newunit=unit, file='rod.new', access='stream', status='replace')
    write (unit) step, heat
    close (unit)
    if (rename_file('rod.new'//c_null_char, file_of(which)//c_null_char) /= 0) error stop 'cannot rename'
  end subroutine

  ! A restart must not find the line that was given up.
  subroutine remove_saves_after(position)
    integer(int64), intent(in) :: position
    integer :: which, unit
    do which = 1, slots
      if (held(which) <= position) cycle
      open (newunit=unit, file=file_of(which))
      close (unit, status='delete')
    end do
  end subroutine

  integer(int64) function argument(number, otherwise)
    integer, intent(in) :: number
    integer(int64), intent(in) :: otherwise
    character(32) :: text
    argument = otherwise
    if (command_argument_count() < number) return
    call get_command_argument(number, text)
    read (text, *) argument
  end function

end program
