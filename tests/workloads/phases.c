// Barriers between two kinds of round, on any number of threads. Takes the number of rounds, and
// the cycles that a round's slowest thread works; every third round takes twice as long.
#include <omp.h>

#include "scenario.h"

int main(int argc, char** argv) {
  if (argc != 3) {
    return 2;
  }
  const long rounds = strtol(argv[1], NULL, 10);
  const long cycles = strtol(argv[2], NULL, 10);
#pragma omp parallel
  for (long round = 0; round < rounds; round++) {
    if (round % 3 == 2) {
      slow_work(2 * cycles);
    } else {
      work(omp_get_thread_num() == 0 ? cycles : cycles / 2);
    }
#pragma omp barrier
  }
  return 0;
}
