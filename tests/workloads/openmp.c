// OpenMP's barriers, critical sections and schedules. OpenMpTest has the arithmetic.
#include <omp.h>

#include "scenario.h"

// Starts the team, which is no part of what a scenario measures.
static void start_team(void) {
#pragma omp parallel
  {
#pragma omp critical
    work(12);
#pragma omp barrier
#pragma omp for schedule(dynamic)
    for (int i = 0; i < THREADS; i++) {
#pragma omp task
      work(12);
    }
  }
}

static void round_of(long round) {
  if (round % THREADS == omp_get_thread_num()) {
    slow_work(200000);
  } else {
    work(50000);
  }
}

static void barriers(void) {
#pragma omp parallel
  for (long round = 0; round < 16; round++) {
    round_of(round);
#pragma omp barrier
  }
}

static void regions(void) {
  for (long round = 0; round < 16; round++) {
#pragma omp parallel
    round_of(round);
  }
}

static void critical(long inside, long outside) {
#pragma omp parallel
  for (int i = 0; i < 20; i++) {
    work(outside);
#pragma omp critical
    work(inside);
  }
}

static void critical_light(void) { critical(1200, 58800); }

static void critical_heavy(void) { critical(24000, 24000); }

static void dynamic_loop(int chunks) {
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < chunks; i++) {
    work(9600);
  }
}

// A million instructions.
static void dynamic(void) { dynamic_loop(208); }

static void dynamic_long(void) { dynamic_loop(2400); }

// A million instructions too, slow enough to dwarf what the runtime spends on each task.
static void tasks(void) {
#pragma omp parallel
#pragma omp single
  for (int i = 0; i < 32; i++) {
#pragma omp task
    slow_work(440000);
  }
}

int main(int argc, char** argv) {
  static const struct scenario all[] = {{"barriers", barriers, start_team},
                                        {"regions", regions, start_team},
                                        {"critical_light", critical_light, start_team},
                                        {"critical_heavy", critical_heavy, start_team},
                                        {"dynamic", dynamic, start_team},
                                        {"dynamic_long", dynamic_long, start_team},
                                        {"tasks", tasks, start_team},
                                        {NULL, NULL, NULL}};
  return run_scenarios(all, argc, argv);
}
