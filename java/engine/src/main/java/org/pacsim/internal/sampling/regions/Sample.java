package org.pacsim.internal.sampling.regions;

import org.pacsim.internal.threads.Measurement;

/** A region that was simulated in detail. */
public record Sample(int index, Region region, Measurement measurement) {
  /** Returns a thread's measured picoseconds, without those in which its chain slept. */
  public double awake(Region.Strand thread) {
    Measurement.OfThread measured = measurement.threads().get(thread.id());
    return measured == null ? 0 : Math.max(measured.busy(), measured.finish() - thread.sleep());
  }

  /** Returns the picoseconds of the whole region, sleeps aside. */
  public double awake() {
    return region.threads().stream().mapToDouble(this::awake).max().orElse(0);
  }
}
