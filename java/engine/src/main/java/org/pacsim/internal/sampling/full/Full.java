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
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Pacing;
import org.pacsim.internal.threads.Scheduler;
import org.pacsim.internal.threads.Work;
import org.pacsim.internal.trace.Credit;
import org.pacsim.internal.warmup.Warmup;

/** Simulates everything in detail: the reference for every sampling error. */
public final class Full implements Method {
  private static final long PACING_INTERVAL = 2_000_000;

  private final Run run;
  private final ContinuousRun machine;
  private final MarkerDetector markers;
  private final Pacing pacing;
  private final List<Row> rows = new ArrayList<>();
  private final IdentityHashMap<Work, Row> rowOf = new IdentityHashMap<>();
  private Measurement atLastPacing = Measurement.NOTHING;
  private long nextPacing = PACING_INTERVAL;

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
    pacing = new Pacing(run.config());
    machine = new ContinuousRun(run, this::onFinished);
  }

  private void onFinished(Work work, long time) {
    Row row = requireNonNull(rowOf.remove(work));
    row.end = Math.max(row.end, (double) time);
    row.frequency = machine.hardware().meanFrequency();
  }

  @Override
  public Outcome simulate() {
    Warmup warmup = run.newWarmup();
    boolean inRoi = false;
    for (Work work = run.workload.next(); work != null; work = run.workload.next()) {
      if (work.measured()) {
        if (!inRoi) {
          machine.warm(warmup.take());
        }
        if (!inRoi || markers.endsBefore(work)) {
          markers.start(work, run.workload.instructions());
          rows.add(new Row(MarkerDetector.markerOf(work)));
        }
        simulate(work);
      } else {
        if (inRoi) {
          drain();
        }
        skip(work, warmup);
      }
      inRoi = work.measured();
      run.progress.update(run.workload.position(), inRoi ? Mode.DETAILED : Mode.FAST_FORWARD);
    }
    drain();
    return machine.outcome(run.workload.instructions(), rows());
  }

  private void drain() {
    machine.finishWork();
    machine.runUntil(Scheduler.NEVER);
    machine.restart();
    atLastPacing = Measurement.NOTHING;
  }

  private void skip(Work work, Warmup warmup) {
    if (!warmup.needsDetail()) {
      run.workload.source().grant(Credit.untilRoiMark(work.slice()));
    }
    warmup.skip(work);
    if (warmup.isFull()) {
      machine.warm(warmup.take());
    }
  }

  private void simulate(Work work) {
    Row row = rows.get(rows.size() - 1);
    row.instructions += work.instructions();
    rowOf.put(work, row);
    machine.add(work);
    machine.runUntil(Scheduler.NEVER);
    if (run.workload.instructions() >= nextPacing && run.workload.source().isLive() && (run.config().hasUnequalCores() || run.experiment.changesHardware())) {
      nextPacing = run.workload.instructions() + PACING_INTERVAL;
      Measurement now = machine.measurement();
      pacing.learn(now.since(atLastPacing));
      pacing.apply(run.workload, machine.hardware());
      atLastPacing = now;
    }
  }

  private List<Outcome.Row> rows() {
    List<Outcome.Row> result = new ArrayList<>();
    double start = 0;
    for (Row row : rows) {
      double end = Math.max(start, row.end);
      result.add(new Outcome.Row(row.marker, -1, Mode.DETAILED, row.instructions, start, end - start, row.frequency));
      start = end;
    }
    return result;
  }
}
