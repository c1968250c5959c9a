package org.pacsim.internal.sampling.pacsim;

import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.sampling.Experiment;
import org.pacsim.internal.sampling.regions.Estimate;
import org.pacsim.internal.sampling.regions.Region;
import org.pacsim.internal.sampling.regions.ThreadwiseEstimator;
import org.pacsim.internal.support.Vector;

/**
 * The default. Where the predictor is unsure, the region's detail is kept, and whether to simulate
 * it is decided once its cluster is known. Seeded audits sample clusters that have been measured.
 */
final class ExtendedAlgorithm implements Algorithm {
  /** Detail is left out only after this many regions in a row brought nothing new. */
  private static final int CALM_REGIONS = 4;

  /** Nor is it among these, each of which may turn out to be a large part of the run. */
  private static final int EARLY_REGIONS = 100;

  /** An unmeasured cluster is simulated once it could put the run so far off by this share. */
  private static final double TOLERATED_RISK = 0.0005;

  /** A stratum has its second sample by this region. */
  private static final int SECOND_SAMPLE_BY = 8;

  private final Configuration config;
  private final Strata strata;
  private final ErrorBar errorBar;
  private final ThreadwiseEstimator estimator;
  private final SplittableRandom random;
  private final double auditRate;
  private final OptionalDouble targetError;
  private int calm;
  private int regions;
  private double spanSoFar;

  /** Drawn before a region, since it also decides whether the detail is kept. */
  private double draw;

  /** The next region's, whose lead-in would be in this one. */
  private double nextDraw;

  ExtendedAlgorithm(Experiment experiment, Strata strata) {
    this.strata = strata;
    config = experiment.config();
    errorBar = new ErrorBar(strata);
    estimator = new ThreadwiseEstimator(config);
    random = new SplittableRandom(experiment.seed());
    auditRate = config.number("pacsim.audits");
    targetError = experiment.targetError();
    nextDraw = random.nextDouble();
  }

  @Override
  public Vector signature(Region region, double stallCycles) {
    Vector signature = Signatures.sorted(region, config, stallCycles);
    return strata.all().isEmpty() ? Signatures.cold(signature) : signature;
  }

  @Override
  public boolean keepsDetail(Optional<Stratum> predicted) {
    draw = nextDraw;
    nextDraw = random.nextDouble();
    return calm < CALM_REGIONS
        || regions < EARLY_REGIONS
        || targetError.isPresent()
        || predicted
            .filter(
                stratum ->
                    stratum.detailedRegions > 0
                        && !isAudited(stratum, stratum.regions + 1, draw)
                        && !(stratum.drift.exists()
                            && isAudited(stratum, stratum.regions + 2, nextDraw)))
            .isEmpty();
  }

  /**
   * A stratum of n regions gets about twice the rate times the root of n audits. Its first sample
   * tends to start a phase, with the caches full of other data, so it does not stay the only one.
   */
  private boolean isAudited(Stratum stratum, int size, double drawn) {
    return (stratum.detailedRegions > 0 && drawn < auditRate / Math.sqrt(size))
        || (stratum.detailedRegions == 1 && size >= SECOND_SAMPLE_BY && auditRate > 0);
  }

  @Override
  public boolean simulates(Region region, Stratum stratum, boolean hasDetail) {
    spanSoFar += region.span();
    regions++;
    boolean needed = stratum.detailedRegions == 0 && isRisky(stratum, region);
    calm = needed ? 0 : calm + 1;
    return hasDetail
        && (needed
            || isAudited(stratum, stratum.regions, draw)
            || (targetError.isPresent()
                && errorBar.wantsSampleOf(stratum, region.span(), targetError.getAsDouble())));
  }

  private boolean isRisky(Stratum stratum, Region region) {
    return strata
        .nearest(stratum, other -> other.detailedRegions > 0)
        .map(
            other ->
                (stratum.skippedSpan + region.span())
                        * ErrorBar.spreadAt(Strata.distance(stratum, other))
                    > TOLERATED_RISK * spanSoFar)
        .orElse(true);
  }

  @Override
  public Estimate estimate(int index, Region region, Stratum stratum) {
    return strata
        .nearestMeasured(stratum)
        .map(measured -> estimator.estimate(region, measured.samplesAround(index)))
        .orElseGet(() -> Estimate.nominal(region));
  }

  @Override
  public boolean followsDrift() {
    return true;
  }

  @Override
  public boolean alignsRegions() {
    return false;
  }

  @Override
  public OptionalDouble halfWidth() {
    return OptionalDouble.of(errorBar.halfWidth());
  }
}
