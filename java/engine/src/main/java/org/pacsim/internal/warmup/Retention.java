package org.pacsim.internal.warmup;

import java.util.List;

/** Decides, from the newest use of a line back to the oldest, which uses can still matter. */
public interface Retention {
  void clear();

  /** Returns a view that may be full sooner, if only these coming uses will be simulated. */
  default Retention onlyFor(List<FootprintWarmup.Use> coming) {
    return this;
  }

  /** Returns whether this use, a {@link Footprint} entry, has to be replayed. */
  boolean keeps(int core, long entry);

  /** Returns whether no older use can matter. */
  boolean isFull();
}
