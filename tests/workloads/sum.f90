! An OpenMP reduction in Fortran: the sum of 1 to 1,000,000.
program total
  integer(8) :: i, s = 0
  !$omp parallel do reduction(+:s)
  do i = 1, 1000000
    s = s + i
  end do
  print *, s
end program
