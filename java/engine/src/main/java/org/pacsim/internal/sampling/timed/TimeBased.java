package org.pacsim.internal.sampling.timed;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import org.pacsim.internal.machine.stats.Counter;
import org.pacsim.internal.sampling.Method;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Outcome;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.sampling.regions.ContinuousRun;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Pipeline;
import org.pacsim.internal.threads.Work;
import org.pacsim.internal.warmup.Warmup;

/**
 * Time-based sampling: short detailed intervals of simulated time, and between them gaps that each
 * thread crosses at a predicted speed while it keeps all its synchronisation.
 */
public final class TimeBased implements Method, ContinuousRun.Listener {
  /** Where the detailed intervals lie. Times are in picoseconds. */
  interface Pattern {
    long detailed();

    /** Returns the gap that follows the detailed interval that has just ended at this time. */
    long nextGap(long now);

    /** Returns how much of a gap, at its end, warms the machine functionally. */
    long warming();

    /** Returns how far back the intervals reach from which a gap's speeds are predicted. */
    long lookBack(long gap);

    Map<String, Object> details();
  }

  /** The picoseconds that the cores' and the memory's queues get to fill. */
  private static final long SETTLING = 5_000_000;

  private final Run run;
  private final Pattern pattern;
  private final ContinuousRun machine;
  private final Speeds speeds = new Speeds();
  private final CodeMix code = new CodeMix();
  private final Doubts doubts = new Doubts();
  private final Warmup warmup;
  private final boolean warmsInGaps;
  private final List<Outcome.Row> rows = new ArrayList<>();
  private final double[] counts = new double[Counter.COUNT];
  private Measurement before = Measurement.NOTHING;
  private Mode mode = Mode.DETAILED;

  private long now;
  private boolean running = true;

  TimeBased(Run run, Pattern pattern) {
    this.run = run;
    this.pattern = pattern;
    machine = new ContinuousRun(run, this);
    String name = run.experiment.warmup();
    warmsInGaps = !name.equals("none");
    // A warm-up interval is too short to push stale lines out of a large cache; MTR does that.
    warmup = Warmup.named(name.equals("functional") ? "mtr" : name, run.config());
  }

  public static Method cantor(Run run) {
    return new TimeBased(run, new CantorPattern(run.config()));
  }

  public static Method periodic(Run run) {
    return new TimeBased(
        run, new PeriodicPattern(run.config(), run.experiment.warmup().equals("functional")));
  }

  @Override
  public void finished(Work work, long time) {
    if (mode == Mode.FAST_FORWARD) {
      warmup.skip(work);
      if (warmup.isFull()) {
        machine.warm(warmup.take());
      }
    }
  }

  @Override
  public Outcome simulate() {
    while (running) {
      measureInterval();
      crossGap(pattern.nextGap(now));
    }
    doubts.warnings(now).forEach(run::warn);
    Measurement whole = new Measurement(Vector.of(counts), machine.measurement().threads());
    return Outcome.of((double) machine.runtime(), whole, doubts.detailedInstructions(), rows)
        .with(OptionalDouble.empty(), pattern.details());
  }

  /**
   * An interval starts with empty queues, and runs too fast until they have filled. So speeds come
   * from the rest of it, unless that is too short to measure or the threads sleep through it.
   */
  private void measureInterval() {
    mode = Mode.DETAILED;
    machine.use(mode, code.counting(Pipeline.DETAILED));
    Measurement unsettled = before;
    if (pattern.detailed() >= 2 * SETTLING) {
      running = machine.runUntil(now + SETTLING);
      unsettled = machine.measurement();
    }
    Vector firstCode = code.take();
    running = running && machine.runUntil(now + pattern.detailed());
    Measurement measured = close(pattern.detailed());
    measured.counts().addTo(counts, 1);

    Measurement settled = before.since(unsettled);
    Vector settledCode = code.take();
    if (settled.instructions() > 0) {
      speeds.add(now, settled, settledCode, machine.hardware());
    } else {
      speeds.add(now, measured, firstCode, machine.hardware());
    }
    doubts.addInterval(speeds.predict(now).others().cpi(), measured.instructions());
  }

  private void crossGap(long gap) {
    long start = now;
    long warming = warmsInGaps ? Math.min(gap, pattern.warming()) : 0;
    Speeds.Prediction predicted = speeds.predict(now - pattern.lookBack(gap));
    long skipped =
        cross(Mode.FAST_FORWARD, new PredictedPipeline(predicted, false), gap - warming)
            .instructions();
    machine.warm(warmup.take());
    skipped += cross(Mode.WARM_UP, new PredictedPipeline(predicted, true), warming).instructions();
    predicted.countsPerInstruction().addTo(counts, (double) skipped);
    doubts.addGap(now - start, code.take(), predicted);
  }

  /** Runs one interval, and returns what it added. */
  private Measurement cross(Mode newMode, Pipeline pipeline, long length) {
    if (!running || length == 0) {
      return Measurement.NOTHING;
    }
    mode = newMode;
    machine.use(newMode, code.counting(pipeline));
    running = machine.runUntil(now + length);
    return close(length);
  }

  /** Ends the interval that has run, and returns what it added. */
  private Measurement close(long length) {
    long end = running ? now + length : machine.runtime();
    Measurement after = machine.measurement();
    Measurement added = after.since(before);
    before = after;
    addRow(
        new Outcome.Row(
            0,
            -1,
            mode,
            added.instructions(),
            (double) now,
            (double) (end - now),
            machine.hardware().meanFrequency()));
    now = end;
    return added;
  }

  /** Intervals in which every thread sleeps are reported as one. */
  private void addRow(Outcome.Row row) {
    Outcome.Row last = rows.isEmpty() ? null : rows.get(rows.size() - 1);
    if (last != null && last.instructions() == 0 && row.instructions() == 0) {
      rows.set(
          rows.size() - 1,
          new Outcome.Row(
              0,
              -1,
              Mode.FAST_FORWARD,
              0,
              last.start(),
              last.time() + row.time(),
              row.frequency()));
    } else {
      rows.add(row);
    }
  }
}
