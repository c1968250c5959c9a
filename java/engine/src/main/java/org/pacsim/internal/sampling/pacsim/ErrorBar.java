package org.pacsim.internal.sampling.pacsim;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.distribution.TDistribution;
import org.pacsim.internal.sampling.regions.Sample;
import org.pacsim.internal.sampling.regions.ThreadwiseEstimator;

/**
 * The 95% interval of a stratified sample. Only skipped regions are uncertain: each stratum's by
 * the spread of its samples, and all of them by an allowance for what audits cannot see, since they
 * share it: imperfect warm-up, and simulating a region apart from its neighbours.
 */
final class ErrorBar {
  /** The standard deviation of that shared bias, as a share of the skipped time. */
  private static final double SHARED_BIAS = 0.005;

  /** The spread that is assumed before any is seen, and the number of samples that it counts as. */
  private static final double PRIOR_SPREAD = 0.05;

  private static final double PRIOR_SAMPLES = 2;

  /** How much speeds typically differ for each unit of distance between signatures. */
  private static final double SPREAD_PER_DISTANCE = 0.5;

  private static final double LARGEST_SPREAD = 0.5;
  private static final double NORMAL_QUANTILE = 1.96;

  private final Strata strata;

  ErrorBar(Strata strata) {
    this.strata = strata;
  }

  /** Returns the relative standard deviation of an estimate from a sample at this distance. */
  static double spreadAt(double distance) {
    return Math.min(LARGEST_SPREAD, SPREAD_PER_DISTANCE * distance);
  }

  /** Returns the sum of the samples' squared relative deviations, the longer ones counting more. */
  private static double squares(Stratum stratum) {
    double slowness = ThreadwiseEstimator.slowness(stratum.samples);
    double span =
        stratum.samples.stream().mapToDouble(sample -> sample.region().span()).average().orElse(0);
    return span * slowness == 0
        ? 0
        : stratum.samples.stream()
            .mapToDouble(
                sample ->
                    Math.pow(
                        (sample.awake() - slowness * sample.region().span()) / (slowness * span),
                        2))
            .sum();
  }

  /** The state of the sample at one moment. */
  private final class Snapshot {
    final Map<Stratum, Double> variances = new HashMap<>();
    double freedom = PRIOR_SAMPLES;
    double pooled;
    double skipped;
    double cuts;
    double total;
    double variance;

    Snapshot() {
      double sum = PRIOR_SAMPLES * PRIOR_SPREAD * PRIOR_SPREAD;
      for (Stratum stratum : strata.all()) {
        sum += squares(stratum);
        freedom += Math.max(0, stratum.samples.size() - 1);
        total += stratum.samples.stream().mapToDouble(Sample::awake).sum();
      }
      pooled = sum / freedom;
      // Strata that lean on the same samples err together.
      Map<Stratum, Double> leaning = new LinkedHashMap<>();
      Map<Stratum, Double> extrapolation = new LinkedHashMap<>();
      for (Stratum stratum : strata.all()) {
        Stratum measured =
            stratum.skippedSpan == 0 ? stratum : strata.nearestMeasured(stratum).orElse(stratum);
        double time = stratum.skippedSpan * ThreadwiseEstimator.slowness(measured.samples);
        double deviation =
            time
                * (measured.samples.isEmpty()
                    ? LARGEST_SPREAD
                    : Math.hypot(
                        spreadAt(Strata.distance(stratum, measured)), measured.drift.bias()));
        int regions = Math.max(1, stratum.regions - stratum.detailedRegions);
        leaning.merge(measured, time, Double::sum);
        extrapolation.merge(measured, deviation, Double::sum);
        variances.put(stratum, deviation * deviation);
        variance += time * time * spreadSquared(measured) / regions;
        skipped += time;
        cuts += stratum.cutSpan * ThreadwiseEstimator.slowness(measured.samples);
      }
      leaning.forEach(
          (stratum, time) -> {
            double ofMean =
                time * time * spreadSquared(stratum) / Math.max(1, stratum.samples.size());
            variances.merge(stratum, ofMean, Double::sum);
            variance += ofMean;
          });
      extrapolation.values().forEach(deviation -> variance += deviation * deviation);
      total += skipped;
    }

    /** A stratum with few samples borrows the spread of all. */
    double spreadSquared(Stratum stratum) {
      return (squares(stratum) + PRIOR_SAMPLES * pooled)
          / (Math.max(0, stratum.samples.size() - 1) + PRIOR_SAMPLES);
    }

    /** A cut through a pipeline costs about a round, in samples and skipped regions alike. */
    double bias() {
      return Math.pow(SHARED_BIAS * skipped, 2) + cuts * cuts;
    }

    double halfWidth() {
      double quantile = new TDistribution(null, freedom).inverseCumulativeProbability(0.975);
      return Math.sqrt(quantile * quantile * variance + NORMAL_QUANTILE * NORMAL_QUANTILE * bias());
    }
  }

  /** Returns the interval's half-width in picoseconds. */
  double halfWidth() {
    return new Snapshot().halfWidth();
  }

  /**
   * Returns whether skipping a region would leave the interval of the run so far wider than the
   * target, and its stratum is among those where a sample narrows it most.
   */
  boolean wantsSampleOf(Stratum stratum, double span, double target) {
    stratum.skippedSpan += span;
    Snapshot now = new Snapshot();
    stratum.skippedSpan -= span;
    double excess = now.halfWidth() / (target * now.total);
    ToDoubleFunction<Stratum> gain =
        each -> now.variances.getOrDefault(each, 0.0) / (each.samples.size() + 1);
    double best = strata.all().stream().mapToDouble(gain).max().orElse(0);
    // Start a little early, and be the less choosy the nearer the target is.
    return excess > 1 || (excess > 0.8 && gain.applyAsDouble(stratum) >= best * (1 - excess));
  }
}
