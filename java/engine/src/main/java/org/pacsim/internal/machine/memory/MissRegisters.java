package org.pacsim.internal.machine.memory;

import org.pacsim.internal.support.Branchless;

/** Limits how many misses are under way at once. */
final class MissRegisters {
  private final long[] freeAt;
  private int chosen;

  MissRegisters(int count) {
    freeAt = new long[count];
  }

  /**
   * Returns the cycle at which a miss can start. Of the registers that are free it takes the one
   * freed last, so that a chain of dependent misses, booked far ahead, uses only one.
   */
  long acquire(long cycle) {
    long best = Long.MAX_VALUE >> 1;
    for (int i = 0; i < freeAt.length; i++) {
      long wait = freeAt[i] - cycle;
      // Free registers rank by how recently they were freed, then busy ones by their wait.
      long rank = Branchless.min(Math.abs(wait), 1L << 40) + (-wait >>> 63 << 41);
      best = Branchless.min(best, rank << 8 | i);
    }
    chosen = (int) best & 0xFF;
    return Branchless.max(cycle, freeAt[chosen]);
  }

  /** Holds the register that was just acquired until this cycle. */
  void releaseAt(long cycle) {
    freeAt[chosen] = cycle;
  }
}
