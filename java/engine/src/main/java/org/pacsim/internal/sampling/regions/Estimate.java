package org.pacsim.internal.sampling.regions;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.machine.stats.Counter;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.threads.Measurement;

/**
 * How long each of a region's threads takes, in the region's order of threads.
 *
 * @param stacks picoseconds by {@link Cause}, from the thread's start to its last instruction
 * @param together whether all threads start when the last of them can
 */
public record Estimate(List<Vector> stacks, Vector counts, boolean together) {
  /** Takes a region's own measurement. */
  public static Estimate of(Sample sample, boolean together) {
    List<Vector> stacks = new ArrayList<>();
    for (Region.Strand thread : sample.region().threads()) {
      Measurement.OfThread measured = sample.measurement().threads().get(thread.id());
      stacks.add(measured == null ? Vector.zeros(Cause.COUNT) : measured.stack());
    }
    return new Estimate(
        stacks, sample.measurement().counts(), together || sample.region().coupled());
  }

  /** Takes the nominal speed, for a region of which nothing is known. */
  public static Estimate nominal(Region region) {
    return scaled(region, List.of(), region.span());
  }

  /**
   * Makes a region last a given time, sleeps aside, with the samples' mix of causes and their
   * counts per instruction.
   */
  public static Estimate scaled(Region region, List<Sample> samples, double awake) {
    double[] mix = new double[Cause.COUNT];
    mix[Cause.BASE.index()] = Double.MIN_NORMAL;
    for (Sample sample : samples) {
      for (Region.Strand thread : sample.region().threads()) {
        Measurement.OfThread measured = sample.measurement().threads().get(thread.id());
        if (measured != null && sample.region().isActive(thread)) {
          measured.stack().addTo(mix, 1);
        }
      }
    }
    long most = region.mostInstructions();
    List<Vector> stacks = new ArrayList<>();
    for (Region.Strand thread : region.threads()) {
      stacks.add(stackOf(thread, mix, most == 0 ? 0 : awake * thread.instructions() / most));
    }
    return new Estimate(stacks, countsOf(region, samples), true);
  }

  /** Spreads a time over the causes as a mix does, and adds the thread's sleep. */
  static Vector stackOf(Region.Strand thread, double[] mix, double awake) {
    double[] shares = mix.clone();
    shares[Cause.WAIT_SLEEP.index()] = 0;
    shares[Cause.IDLE.index()] = 0;
    double sum = Arrays.stream(shares).sum();
    double[] stack = new double[Cause.COUNT];
    Arrays.setAll(stack, cause -> shares[cause] / sum * awake);
    stack[Cause.WAIT_SLEEP.index()] = thread.sleep();
    return Vector.of(stack);
  }

  static Vector countsOf(Region region, List<Sample> samples) {
    double instructions =
        Math.max(1, samples.stream().mapToLong(sample -> sample.region().instructions()).sum());
    double[] counts = new double[Counter.COUNT];
    samples.forEach(
        sample ->
            sample.measurement().counts().addTo(counts, region.instructions() / instructions));
    return Vector.of(counts);
  }
}
