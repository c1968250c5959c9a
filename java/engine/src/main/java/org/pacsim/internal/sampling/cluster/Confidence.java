package org.pacsim.internal.sampling.cluster;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.stat.StatUtils;

/** The mean of a simple random sample, and the half-width of its 95% interval. */
public record Confidence(double mean, double halfWidth) {
  private static final Map<Integer, Double> QUANTILES = new ConcurrentHashMap<>();

  /** Takes at least two values, and the share of the population that they are. */
  public static Confidence of(double[] values, double sampledShare) {
    double quantile =
        QUANTILES.computeIfAbsent(
            values.length - 1,
            freedom -> new TDistribution(null, freedom).inverseCumulativeProbability(0.975));
    return new Confidence(
        StatUtils.mean(values),
        quantile
            * Math.sqrt(
                StatUtils.variance(values) / values.length * Math.max(0, 1 - sampledShare)));
  }
}
