package org.pacsim.internal.sampling;

import java.util.ArrayList;
import java.util.List;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.machine.Hardware;

/** Lays regions end to end on hardware that does not change. */
public final class Rows {
  private final List<Outcome.Row> rows = new ArrayList<>();
  private final double frequency;
  private double end;

  public Rows(Configuration config) {
    frequency = Hardware.of(config).meanFrequency();
  }

  public void add(long marker, int cluster, Mode mode, long instructions, double time) {
    rows.add(new Outcome.Row(marker, cluster, mode, instructions, end, time, frequency));
    end += time;
  }

  public double end() {
    return end;
  }

  public List<Outcome.Row> list() {
    return rows;
  }
}
