// The program of scripts/demo: heat spreading through a plate, with a look at its residual now and
// then. The first argument is the number of steps.
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIZE = 640 };

static double plates[2][SIZE][SIZE];

static void relax(double from[SIZE][SIZE], double to[SIZE][SIZE]) {
#pragma omp parallel for schedule(runtime)
  for (int y = 1; y < SIZE - 1; y++) {
    for (int x = 1; x < SIZE - 1; x++) {
      to[y][x] = 0.25 * (from[y - 1][x] + from[y + 1][x] + from[y][x - 1] + from[y][x + 1]);
    }
  }
}

static double residual(void) {
  double sum = 0;
#pragma omp parallel for reduction(+ : sum)
  for (int y = 0; y < SIZE; y++) {
    for (int x = 0; x < SIZE; x++) {
      sum += sqrt(fabs(plates[0][y][x] - plates[1][y][x]));
    }
  }
  return sum / (SIZE * SIZE);
}

int main(int argc, char** argv) {
  const long steps = argc > 1 ? strtol(argv[1], NULL, 10) : 240;
  if (getenv("OMP_SCHEDULE") == NULL) {
    omp_set_schedule(omp_sched_static, 0);
  }
  for (int y = 0; y < SIZE; y++) {
    for (int x = 0; x < SIZE; x++) {
      plates[0][y][x] = plates[1][y][x] = y == 0 ? 100 : 20 + (x * y) % 7;
    }
  }
  double last = 0;
  for (long step = 0; step < steps; step++) {
    relax(plates[step % 2], plates[1 - step % 2]);
    last = step % 10 == 9 ? residual() : last;
  }
  printf("%ld steps on %d threads, residual %.6f\n", steps, omp_get_max_threads(), last);
  return 0;
}
