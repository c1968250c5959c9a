// Work whose speed differs from moment to moment, or from thread to thread. TimeBasedTest has the
// arithmetic.
#include "scenario.h"

enum { PERIODS = 500, FAST_CYCLES = 26400, SLOW_CYCLES = 4 * FAST_CYCLES };

// Phases about as long as a detailed interval.
static void short_phases(void) {
  for (int period = 0; period < PERIODS; period++) {
    work(FAST_CYCLES);
    slow_work(SLOW_CYCLES);
  }
}

enum { SLOW_THREAD_CYCLES = 8800000 };

static void* fast_or_slow(void* id) {
  if (id == NULL) {
    slow_work(SLOW_THREAD_CYCLES);
  } else {
    work(SLOW_THREAD_CYCLES / 2);
  }
  return NULL;
}

static void slow_thread(void) { together(2, fast_or_slow); }

enum { TILES = 400, TILE_BYTES = 64 << 10, PASSES = 12, LINE = 64 };
static const volatile char* tiles;

static void allocate_tiles(void) { tiles = calloc(TILES, TILE_BYTES); }

// Only the first pass over a tile, which is other code, misses the L2. A slice is longer than all.
static void tiled(void) {
  for (long tile = 0; tile < TILES; tile++) {
    for (long i = 0; i < TILE_BYTES; i += LINE) {
      (void)tiles[tile * TILE_BYTES + i];
    }
    for (int pass = 1; pass < PASSES; pass++) {
      for (long i = 0; i < TILE_BYTES; i += LINE) {
        (void)tiles[tile * TILE_BYTES + i];
      }
    }
  }
}

int main(int argc, char** argv) {
  static const struct scenario all[] = {ENTRY(short_phases),
                                        ENTRY(slow_thread),
                                        {"tiled", tiled, allocate_tiles},
                                        {NULL, NULL, NULL}};
  return run_scenarios(all, argc, argv);
}
