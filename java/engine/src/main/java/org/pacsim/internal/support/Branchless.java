package org.pacsim.internal.support;

/**
 * Minimum and maximum for simulated times, on which the host would mispredict a branch. They are
 * apart from Math's so that their profile is their own, and scripts/lib/jvm.options has the JIT
 * compile them as conditional moves.
 */
public final class Branchless {
  private Branchless() {}

  public static long max(long a, long b) {
    return a >= b ? a : b;
  }

  public static long min(long a, long b) {
    return a <= b ? a : b;
  }
}
