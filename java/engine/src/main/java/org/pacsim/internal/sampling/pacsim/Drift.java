package org.pacsim.internal.sampling.pacsim;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.sampling.regions.Region;
import org.pacsim.internal.sampling.regions.Sample;
import org.pacsim.internal.sampling.regions.ThreadwiseEstimator;

/**
 * What is known of how a stratum's threads drift apart. Like threads that do not wait for each
 * other do, and then their bursts of misses no longer collide. A plain sample starts them in step,
 * so it can be far slower than the run; a {@link Stagger} starts them apart.
 */
final class Drift {
  /** Times that differ by more than this share are notably different. */
  private static final double NOTABLE = 0.05;

  /** The largest distance between the unit vectors of threads that run the same code. */
  private static final double ALIKE = 0.1;

  /** The bias that staggering may leave, as a share of the change that it made. */
  private static final double RESIDUAL = 0.25;

  /** The picoseconds by which the threads ended the first such sample apart. */
  private double perRegion;

  private boolean tried;
  private boolean compared;

  /** The share by which plain samples were slower, if that was notable. */
  private double change;

  /** Returns whether a region has several threads, and nothing that would bring them into step. */
  static boolean isPossibleIn(Region region) {
    return !region.coupled()
        && region.activeThreads() > 1
        && region.threads().stream()
            .allMatch(
                thread ->
                    Long.bitCount(thread.ancestors()) == 1
                        && thread.sleep() + thread.leadingSleep() == 0);
  }

  /** Returns whether the threads drift in a way that matters, or may do. */
  boolean exists() {
    return perRegion > 0 && (!compared || change > 0);
  }

  /** Returns whether the threads drift, and no staggered sample has been started. */
  boolean isUntried() {
    return exists() && !tried;
  }

  /** Looks at a plain sample. Unlike threads do not count: they only move ever further apart. */
  void lookFor(Sample sample, Configuration config) {
    Region region = sample.region();
    List<Region.Strand> active = region.threads().stream().filter(region::isActive).toList();
    if (perRegion > 0 || region.coupled() || active.size() < 2) {
      return;
    }
    Region.Strand first = active.get(0);
    DoubleSummaryStatistics slowness =
        active.stream()
            .mapToDouble(thread -> sample.awake(thread) / thread.work())
            .summaryStatistics();
    double spread = slowness.getMax() - slowness.getMin();
    if (spread > NOTABLE * slowness.getAverage()
        && active.stream()
            .allMatch(
                thread ->
                    thread.direction().distance(first.direction()) < ALIKE
                        && config.firstCoreLike(thread.core())
                            == config.firstCoreLike(first.core()))) {
      perRegion = spread * region.span();
    }
  }

  /** Notes a staggered sample, and returns its spread in picoseconds after some free regions. */
  double startStaggered(int regions) {
    tried = true;
    return perRegion * regions;
  }

  /**
   * Adds a sample to a stratum's. If the first staggered one is notably faster than the plain ones,
   * those no longer count. Otherwise the drift does not matter, and plain ones cost less.
   */
  void admit(Sample sample, boolean staggered, List<Sample> samples) {
    if (staggered && !compared) {
      compared = true;
      double slower =
          ThreadwiseEstimator.slowness(samples) / ThreadwiseEstimator.slowness(List.of(sample)) - 1;
      if (slower > NOTABLE) {
        change = slower;
        samples.clear();
      }
    }
    if (staggered || change == 0) {
      samples.add(sample);
    }
  }

  /** Returns the relative standard deviation of the bias that all the stratum's samples share. */
  double bias() {
    return RESIDUAL * change;
  }
}
