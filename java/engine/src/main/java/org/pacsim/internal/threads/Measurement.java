package org.pacsim.internal.threads;

import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.machine.stats.Counter;
import org.pacsim.internal.support.Vector;

/**
 * What a stretch of simulation showed.
 *
 * @param counts by {@link Counter}
 */
public record Measurement(Vector counts, SortedMap<Integer, Measurement.OfThread> threads) {
  public static final Measurement NOTHING = new Measurement(Vector.zeros(Counter.COUNT), Collections.emptySortedMap());

  /**
   * One thread's part.
   *
   * @param finish the picoseconds from the start until its last instruction
   * @param stack those picoseconds by {@link Cause}
   * @param core the last core that it ran on
   */
  public record OfThread(long instructions, double finish, Vector stack, int core) {
    /** Returns the picoseconds for which the thread ran. */
    public double busy() {
      return Cause.busy(stack);
    }
  }

  /** Returns the picoseconds until the last thread was done. */
  public double duration() {
    return threads.values().stream().mapToDouble(OfThread::finish).max().orElse(0);
  }

  public long instructions() {
    return threads.values().stream().mapToLong(OfThread::instructions).sum();
  }

  /** Returns what was added to an earlier measurement of the same scheduler. */
  public Measurement since(Measurement earlier) {
    SortedMap<Integer, OfThread> added = new TreeMap<>();
    threads.forEach((id, now) -> {
      OfThread then = earlier.threads.get(id);
      added.put(id, then == null ? now
          : new OfThread(now.instructions - then.instructions, now.finish - then.finish, now.stack.plus(then.stack, -1), now.core));
    });
    return new Measurement(counts.plus(earlier.counts, -1), added);
  }
}
