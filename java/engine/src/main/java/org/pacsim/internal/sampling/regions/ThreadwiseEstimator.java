package org.pacsim.internal.sampling.regions;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.threads.Measurement;

/**
 * Times a region thread by thread: each one's critical path, at the speed that the most similar
 * thread of each sample had. Threads of unlike speeds then need not wait for each other at every
 * region's end.
 */
public final class ThreadwiseEstimator {
  /** A thread's speed leans towards its region's as if it had had this share of more work. */
  private static final double PRIOR = 0.02;

  /** A thread is matched with itself unless another is more similar by this much. */
  private static final double LOYALTY = 0.1;

  private final int[] coreKinds;

  public ThreadwiseEstimator(Configuration config) {
    coreKinds = IntStream.range(0, config.cores()).map(config::firstCoreLike).toArray();
  }

  /** Returns the samples' time over their nominal time. */
  public static double slowness(List<Sample> samples) {
    double span = samples.stream().mapToDouble(sample -> sample.region().span()).sum();
    return span == 0 ? 1 : samples.stream().mapToDouble(Sample::awake).sum() / span;
  }

  public Estimate estimate(Region region, List<Sample> samples) {
    double slowness = slowness(samples);
    if (region.coupled() || samples.stream().anyMatch(sample -> sample.region().coupled())) {
      return Estimate.scaled(region, samples, slowness * region.span());
    }
    double prior =
        PRIOR * samples.stream().mapToDouble(sample -> sample.region().span()).sum()
            + Double.MIN_NORMAL;
    List<Vector> stacks = new ArrayList<>();
    for (Region.Strand thread : region.threads()) {
      double measured = prior * slowness;
      double nominal = prior;
      double[] mix = new double[Cause.COUNT];
      mix[Cause.BASE.index()] = Double.MIN_NORMAL;
      for (Sample sample : samples) {
        Region.Strand match = match(region, thread, sample.region());
        Measurement.OfThread of = sample.measurement().threads().get(match.id());
        if (of != null) {
          measured += sample.awake(match);
          nominal += match.work();
          of.stack().addTo(mix, 1);
        }
      }
      stacks.add(Estimate.stackOf(thread, mix, thread.work() * measured / nominal));
    }
    return new Estimate(stacks, Estimate.countsOf(region, samples), false);
  }

  private Region.Strand match(Region region, Region.Strand thread, Region other) {
    Region.Strand best = other.threads().get(0);
    double nearest = Double.MAX_VALUE;
    for (Region.Strand candidate : other.threads()) {
      double distance =
          thread.direction().distance(candidate.direction())
              + Math.abs(share(region, thread) - share(other, candidate))
              + Math.abs(
                  thread.work() / (region.span() + 1) - candidate.work() / (other.span() + 1))
              + (coreKinds[thread.core()] == coreKinds[candidate.core()] ? 0 : 1)
              + (thread.id() == candidate.id() ? 0 : LOYALTY);
      if (distance < nearest) {
        nearest = distance;
        best = candidate;
      }
    }
    return best;
  }

  /** Returns the share of the region's critical path for which the thread is busy. */
  public static double share(Region region, Region.Strand thread) {
    double period = 1e12 / region.hardware().frequencies().get(thread.core());
    return thread.instructions() * RegionBuilder.NOMINAL_CPI * period / (region.span() + 1);
  }
}
