package org.pacsim.internal.sampling.pacsim;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.sampling.regions.Region;
import org.pacsim.internal.sampling.regions.SampleRunner;
import org.pacsim.internal.sampling.regions.Stagger;
import org.pacsim.internal.sampling.regions.ThreadwiseEstimator;
import org.pacsim.internal.threads.Work;

/**
 * The end of the last region, where a {@link Stagger} of the next would start. It is held back from
 * the warm-up until it is clear that none will.
 */
final class LeadIn {
  private final SampleRunner runner;
  private List<Work> held = List.of();
  private @Nullable Stratum heldOf;

  /** The regions in a row so far in which threads could drift. */
  private int freeRegions;

  private long simulated;

  LeadIn(SampleRunner runner) {
    this.runner = runner;
  }

  /** Returns the instructions that have been simulated as lead-ins. */
  long simulated() {
    return simulated;
  }

  /** Returns whether the next region should keep its detail, to try staggering its stratum. */
  boolean wantsDetailOf(Stratum predicted) {
    return freeRegions > 0 && predicted.drift.isUntried();
  }

  /** Returns whether what is held leads into a region that has just ended; if not, skips it. */
  boolean leadsInto(Region region, Stratum stratum) {
    freeRegions = Drift.isPossibleIn(region) ? freeRegions + 1 : 0;
    if (freeRegions == 0 || !stratum.equals(heldOf)) {
      release();
    }
    return !held.isEmpty();
  }

  /** Uses what is held for a sample of the region that it leads into. */
  Stagger stagger(Stratum stratum, long seed) {
    Stagger stagger =
        new Stagger(
            held,
            stratum.drift.startStaggered(freeRegions),
            ThreadwiseEstimator.slowness(stratum.samples),
            seed);
    simulated += Work.instructionsOf(held);
    held = List.of();
    return stagger;
  }

  /** Skips the region that has just ended, but holds its end if that may be needed. */
  void skipUpToEnd(List<Work> region, Stratum stratum) {
    release();
    held = stratum.drift.exists() && freeRegions > 0 ? Stagger.leadInFrom(region) : List.of();
    heldOf = stratum;
    region.subList(0, region.size() - held.size()).forEach(runner::skip);
  }

  /** Skips what is held. Call it before any later work is skipped. */
  void release() {
    held.forEach(runner::skip);
    held = List.of();
  }
}
