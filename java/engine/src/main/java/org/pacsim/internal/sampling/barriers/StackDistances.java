package org.pacsim.internal.sampling.barriers;

import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;

/** The LRU stack distances of one thread's lines: how many other lines it used since each one. */
final class StackDistances {
  static final int FIRST_USE = -1;

  /** The oldest lines are forgotten past this many, and count as new. */
  private static final int MOST_LINES = 1 << 19;

  private final Long2IntOpenHashMap lastUse = new Long2IntOpenHashMap();

  /** A Fenwick tree with a one at the time of each line's last use. */
  private int[] tree = new int[64];

  private int now;

  int use(long line) {
    if (now + 1 == tree.length) {
      compact();
    }
    int before = lastUse.put(line, ++now);
    int distance = FIRST_USE;
    if (before > 0) {
      distance = lastUse.size() - usedUpTo(before);
      add(before, -1);
    }
    add(now, 1);
    return distance;
  }

  private int usedUpTo(int time) {
    int sum = 0;
    for (int i = time; i > 0; i -= i & -i) {
      sum += tree[i];
    }
    return sum;
  }

  private void add(int time, int change) {
    for (int i = time; i < tree.length; i += i & -i) {
      tree[i] += change;
    }
  }

  /** Renumbers the times without gaps. */
  private void compact() {
    int dropped = Math.max(0, lastUse.size() - MOST_LINES);
    lastUse
        .long2IntEntrySet()
        .forEach(entry -> entry.setValue(usedUpTo(entry.getIntValue()) - dropped));
    lastUse.values().removeIf((int time) -> time <= 0);
    now = lastUse.size();
    tree = new int[4 * now + 64];
    for (int time = 1; time <= now; time++) {
      add(time, 1);
    }
  }
}
