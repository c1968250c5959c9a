package org.pacsim.internal.warmup;

/** Decides, from the newest use of a line back to the oldest, which uses can still matter. */
public interface Retention {
  void clear();

  /** Returns whether this use, a {@link Footprint} entry, has to be replayed. */
  boolean keeps(int core, long entry);

  /** Returns whether no older use can matter. */
  boolean isFull();
}
