package org.pacsim.internal.support;

/**
 * Minimum and maximum of values whose difference fits in a long. The JIT may compile Math's as
 * branches, which the host mispredicts on simulated times.
 */
public final class Branchless {
  private Branchless() {}

  public static long max(long a, long b) {
    long difference = a - b;
    return a - (difference & difference >> 63);
  }

  public static long min(long a, long b) {
    long difference = a - b;
    return b + (difference & difference >> 63);
  }
}
