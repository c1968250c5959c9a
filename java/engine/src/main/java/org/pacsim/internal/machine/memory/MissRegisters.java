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
   * Returns the cycle at which a miss can start. It takes the last one's register if that is free,
   * so that a chain of dependent misses, booked far ahead, uses only one.
   */
  long acquire(long cycle) {
    if (freeAt[chosen] > cycle) {
      chosen = chosen + 1 == freeAt.length ? 0 : chosen + 1;
    }
    return freeAt[chosen] <= cycle ? cycle : searchSlowly(cycle);
  }

  private long searchSlowly(long cycle) {
    long best = Long.MAX_VALUE;
    for (int i = 0; i < freeAt.length; i++) {
      best = Branchless.min(best, freeAt[i] << 8 | i);
    }
    chosen = (int) best & 0xFF;
    return Branchless.max(cycle, freeAt[chosen]);
  }

  /** Holds the register that was just acquired until this cycle. */
  void releaseAt(long cycle) {
    freeAt[chosen] = cycle;
  }
}
