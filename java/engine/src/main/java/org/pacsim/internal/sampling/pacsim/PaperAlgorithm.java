package org.pacsim.internal.sampling.pacsim;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.pacsim.internal.sampling.regions.Estimate;
import org.pacsim.internal.sampling.regions.Region;
import org.pacsim.internal.sampling.regions.Sample;
import org.pacsim.internal.support.Vector;

/** Pac-Sim as its paper describes it. */
final class PaperAlgorithm implements Algorithm {
  private static final double CLOSEST_THRESHOLD = 1;

  private final Strata strata;

  PaperAlgorithm(Strata strata) {
    this.strata = strata;
  }

  @Override
  public Vector signature(Region region, double stallCycles) {
    return Signatures.concatenated(region);
  }

  /** A region runs in detail unless its predicted cluster has done so on this hardware (3.4). */
  @Override
  public boolean keepsDetail(Optional<Stratum> predicted) {
    return predicted.filter(stratum -> stratum.detailedRegions > 0).isEmpty();
  }

  @Override
  public boolean simulates(Region region, Stratum stratum, boolean hasDetail) {
    return hasDetail;
  }

  /** Scales the representatives' time by the largest instruction count of a thread (3.5). */
  @Override
  public Estimate estimate(int index, Region region, Stratum stratum) {
    List<Sample> samples = representatives(region, stratum);
    long instructions =
        samples.stream().mapToLong(sample -> sample.region().mostInstructions()).sum();
    double time = samples.stream().mapToDouble(Sample::awake).sum();
    return instructions == 0
        ? Estimate.nominal(region)
        : Estimate.scaled(region, samples, time * region.mostInstructions() / instructions);
  }

  /** The four steps of 3.5, then whatever there is. */
  private List<Sample> representatives(Region region, Stratum stratum) {
    long active = region.activeThreads();
    Predicate<Sample> asActive =
        sample ->
            sample.region().hardware().equals(region.hardware())
                && sample.region().activeThreads() == active;
    return Stream.<Supplier<Stream<Sample>>>of(
            () ->
                stratum.samples.stream()
                    .filter(sample -> sample.region().marker() == region.marker()),
            stratum.samples::stream,
            () ->
                strata.nearest(stratum, other -> other.samples.stream().anyMatch(asActive)).stream()
                    .filter(other -> Strata.distance(stratum, other) < CLOSEST_THRESHOLD)
                    .flatMap(other -> other.samples.stream().filter(asActive)),
            () -> allSamples().filter(asActive),
            this::allSamples)
        .map(step -> step.get().toList())
        .filter(samples -> !samples.isEmpty())
        .findFirst()
        .orElse(List.of());
  }

  private Stream<Sample> allSamples() {
    return strata.all().stream().flatMap(stratum -> stratum.samples.stream());
  }

  @Override
  public boolean followsDrift() {
    return false;
  }

  @Override
  public boolean alignsRegions() {
    return true;
  }

  @Override
  public OptionalDouble halfWidth() {
    return OptionalDouble.empty();
  }
}
