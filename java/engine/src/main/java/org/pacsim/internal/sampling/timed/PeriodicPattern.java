package org.pacsim.internal.sampling.timed;

import java.util.Map;
import org.pacsim.internal.config.Configuration;

/** PCantorSim's baseline (Carlson et al., 2013): equal gaps, each at the last interval's speeds. */
final class PeriodicPattern implements TimeBased.Pattern {
  private final long detailed;
  private final long gap;
  private final boolean warmsThroughout;

  PeriodicPattern(Configuration config, boolean warmsThroughout) {
    this.warmsThroughout = warmsThroughout;
    detailed = config.picoseconds("periodic.detailed");
    gap = config.picoseconds("periodic.gap");
  }

  @Override
  public long detailed() {
    return detailed;
  }

  @Override
  public long nextGap(long now) {
    return gap;
  }

  @Override
  public long warming() {
    return warmsThroughout ? gap : detailed;
  }

  @Override
  public long lookBack(long length) {
    return detailed;
  }

  @Override
  public double shareInDetail() {
    return (double) detailed / (detailed + gap);
  }

  @Override
  public boolean scalesByCode() {
    return false;
  }

  @Override
  public Map<String, Object> details() {
    return Map.of();
  }
}
