package org.pacsim.api;

import java.util.List;

/**
 * A sampling method of your own, selected by {@code --method}. It says where regions end, which of
 * them are simulated in detail, and which of those stands for each of the others. The engine
 * profiles, warms, simulates and rebuilds the run, live or from a capture.
 */
public interface SamplingMethod {
  /** Returns the instructions, over all threads, after which the next region ends at a marker. */
  long nextRegionLength();

  /** Returns whether to simulate a region that has just been profiled. */
  boolean simulates(Region region);

  /** Returns the simulated region that stands for a skipped one. Called once the run is over. */
  Region representative(Region skipped, List<Region> simulated);

  /** A stretch of the run. */
  interface Region {
    /** Returns its place in the run, from 0. */
    int index();

    /** Returns the instructions of all its threads. */
    long instructions();

    /** Returns the distance between two regions' basic block vectors; 0.05 is close. */
    double distanceTo(Region other);
  }

  /** Makes methods. */
  interface Provider extends Named {
    /** Makes the method of one simulation, given {@code --seed}. */
    SamplingMethod create(long seed);
  }
}
