package org.pacsim.internal.sampling.pacsim;

import java.util.Optional;
import java.util.OptionalDouble;
import org.pacsim.internal.sampling.regions.Estimate;
import org.pacsim.internal.sampling.regions.Region;
import org.pacsim.internal.support.Vector;

/** The choices in which the paper's algorithm and the extended one differ. */
interface Algorithm {
  Vector signature(Region region, double stallCycles);

  /**
   * Returns whether the next region's detail has to be kept, given the stratum that is predicted
   * for it, if that exists.
   */
  boolean keepsDetail(Optional<Stratum> predicted);

  /** Returns whether a region that has just joined its stratum is simulated. */
  boolean simulates(Region region, Stratum stratum, boolean hasDetail);

  /** Returns whether to look for {@link Drift}, and follow it. */
  boolean followsDrift();

  /** Estimates a region that was skipped, from the samples that have been measured. */
  Estimate estimate(int index, Region region, Stratum stratum);

  /** Returns whether every region starts only when the one before it has ended. */
  boolean alignsRegions();

  /** Returns the half-width of the runtime's 95% interval, in picoseconds. */
  OptionalDouble halfWidth();
}
