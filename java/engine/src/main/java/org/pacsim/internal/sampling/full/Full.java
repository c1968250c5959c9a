package org.pacsim.internal.sampling.full;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.pacsim.internal.sampling.Method;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Outcome;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.sampling.regions.ContinuousRun;
import org.pacsim.internal.sampling.regions.MarkerDetector;
import org.pacsim.internal.threads.Scheduler;
import org.pacsim.internal.threads.Work;

/** Simulates everything in detail: the reference for every sampling error. */
public final class Full implements Method, ContinuousRun.Listener {
  private final Run run;
  private final ContinuousRun machine;
  private final MarkerDetector markers;
  private final List<Row> rows = new ArrayList<>();
  private final IdentityHashMap<Work, Row> rowOf = new IdentityHashMap<>();

  /** The run is one piece, and is only reported in regions. */
  private static final class Row {
    final long marker;
    long instructions;
    double end;
    double frequency;

    Row(long marker) {
      this.marker = marker;
    }
  }

  public Full(Run run) {
    this.run = run;
    markers = new MarkerDetector(run.config());
    machine = new ContinuousRun(run, this);
  }

  @Override
  public void added(Work work, boolean afterGap) {
    if (afterGap || markers.endsBefore(work)) {
      markers.start(work, run.workload.instructions());
      rows.add(new Row(MarkerDetector.markerOf(work)));
    }
    markers.extendsFor(work);
    Row row = rows.get(rows.size() - 1);
    row.instructions += work.instructions();
    rowOf.put(work, row);
  }

  @Override
  public void finished(Work work, long time) {
    Row row = requireNonNull(rowOf.remove(work));
    row.end = Math.max(row.end, (double) time);
    row.frequency = machine.hardware().meanFrequency();
  }

  @Override
  public Outcome simulate() {
    machine.runUntil(Scheduler.NEVER);
    List<Outcome.Row> result = new ArrayList<>();
    double start = 0;
    for (Row row : rows) {
      double end = Math.max(start, row.end);
      result.add(
          new Outcome.Row(
              row.marker, -1, Mode.DETAILED, row.instructions, start, end - start, row.frequency));
      start = end;
    }
    return Outcome.of(
        (double) machine.runtime(), machine.measurement(), run.workload.instructions(), result);
  }
}
