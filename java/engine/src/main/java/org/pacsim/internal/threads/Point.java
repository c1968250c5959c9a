package org.pacsim.internal.threads;

/** Names a moment in a thread: its number above the ordinal of one of its steps. */
public final class Point {
  public static final long NONE = -1;
  private static final int ORDINAL_BITS = 42;

  private Point() {}

  static long of(int thread, long ordinal) {
    return (long) thread << ORDINAL_BITS | ordinal;
  }

  public static int thread(long point) {
    return (int) (point >>> ORDINAL_BITS);
  }

  public static long ordinal(long point) {
    return point & ((1L << ORDINAL_BITS) - 1);
  }
}
