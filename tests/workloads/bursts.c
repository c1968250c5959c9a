// Threads that each read a burst of new lines and then compute, with no barrier. They start in
// step, where their bursts collide, and drift to where they do not.
#include "scenario.h"

enum { PERIODS = 160, BURST_BYTES = 48 << 10, LINE = 64, CYCLES = 150000 };

int main(void) {
#pragma omp parallel
  {
    const volatile char* data = calloc(PERIODS, BURST_BYTES);
    for (long period = 0; period < PERIODS; period++) {
      for (long i = 0; i < BURST_BYTES; i += LINE) {
        (void)data[period * BURST_BYTES + i];
      }
      work(CYCLES);
    }
    free((void*)data);
  }
  return 0;
}
