package org.pacsim.internal.sampling.regions;

import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.machine.Hardware;
import org.pacsim.internal.machine.HardwareChanges;
import org.pacsim.internal.machine.Machine;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Pacing;
import org.pacsim.internal.threads.Pipeline;
import org.pacsim.internal.threads.Scheduler;
import org.pacsim.internal.threads.Work;
import org.pacsim.internal.trace.Credit;
import org.pacsim.internal.warmup.Warmup;

/**
 * One machine that runs all of the measured work in order, with the hardware changing at the exact
 * times asked for. Its time is the result's: it stands still between regions of interest.
 */
public final class ContinuousRun {
  private static final long PACING_INTERVAL = 2_000_000;

  /** Follows the measured work. */
  public interface Listener {
    /** Hears of work as it is read, and whether a region of interest starts with it. */
    default void added(Work work, boolean afterGap) {}

    default void finished(Work work, long time) {}
  }

  private final Run run;
  private final Listener listener;
  private final Machine machine;
  private final HardwareChanges changes;
  private final Pacing pacing;
  private final Warmup outsideRoi;
  private Scheduler scheduler;
  private Pipeline pipeline = Pipeline.DETAILED;
  private Mode mode = Mode.DETAILED;

  // Of the regions of interest that are over
  private Measurement booked = Measurement.NOTHING;
  private double[] bookedBusy;

  private Measurement atLastPacing = Measurement.NOTHING;
  private long finishedInstructions;
  private boolean inRoi;
  private boolean draining;
  private boolean ended;
  private @Nullable Work afterDrain;

  public ContinuousRun(Run run, Listener listener) {
    this.run = run;
    this.listener = listener;
    machine = new Machine(run.config());
    changes = new HardwareChanges(run.config(), run.experiment.events());
    pacing = new Pacing(run.config());
    outsideRoi = run.newWarmup();
    machine.apply(changes.current());
    bookedBusy = new double[run.config().cores()];
    scheduler = new Scheduler(machine);
  }

  public Hardware hardware() {
    return changes.current();
  }

  /** Changes how instructions are run from now on. */
  public void use(Mode newMode, Pipeline newPipeline) {
    mode = newMode;
    pipeline = newPipeline;
    scheduler.use(newPipeline);
  }

  public void warm(Consumer<Machine> warming) {
    long[] before = machine.counts();
    run.times.timeOnReader(run.times.warmup, () -> warming.accept(machine));
    scheduler.discountSince(before);
  }

  /** Returns true once every core has reached a time, and false if the program ends before. */
  public boolean runUntil(long limit) {
    while (!runAdded(limit)) {
      if (draining) {
        book();
      }
      if (ended) {
        return false;
      }
      read();
    }
    return true;
  }

  private void read() {
    Work work = afterDrain != null ? afterDrain : run.workload.next();
    afterDrain = null;
    if (work == null || (inRoi && !work.measured())) {
      scheduler.finish();
      draining = true;
      ended = work == null;
      inRoi = false;
      afterDrain = work;
    } else if (work.measured()) {
      add(work);
    } else {
      skip(work);
    }
    run.progress.update(run.workload.position(), inRoi ? mode : Mode.FAST_FORWARD);
  }

  private void add(Work work) {
    if (!inRoi) {
      warm(outsideRoi.take());
      scheduler.onFinished(this::finished);
    }
    listener.added(work, !inRoi);
    inRoi = true;
    scheduler.add(work);
  }

  private void skip(Work work) {
    if (!outsideRoi.needsDetail()) {
      run.workload.source().grant(Credit.untilRoiMark(work.slice()));
    }
    outsideRoi.skip(work);
    if (outsideRoi.isFull()) {
      warm(outsideRoi.take());
    }
  }

  private void finished(Work work, long time) {
    listener.finished(work, time);
    finishedInstructions += work.instructions();
  }

  private boolean runAdded(long limit) {
    long start = System.nanoTime();
    boolean reached = scheduler.runUntil(Math.min(limit, changes.next()));
    while (reached && changes.next() <= limit) {
      changes.advanceTo(changes.next(), busy());
      machine.apply(changes.current());
      reached = scheduler.runUntil(Math.min(limit, changes.next()));
    }
    if (mode != Mode.FAST_FORWARD) {
      (mode == Mode.DETAILED ? run.times.detail : run.times.warmup)
          .addAndGet(System.nanoTime() - start);
      run.times.besidesAnalysis.addAndGet(System.nanoTime() - start);
    }
    observe();
    return reached;
  }

  private void observe() {
    if (run.threadProgress.isDue(finishedInstructions)) {
      run.threadProgress.add(measurement().instructionsByThread());
    }
    boolean paces =
        run.workload.source().isLive()
            && (run.config().hasUnequalCores() || run.experiment.changesHardware());
    if (paces && finishedInstructions >= atLastPacing.instructions() + PACING_INTERVAL) {
      Measurement now = measurement();
      pacing.learn(now.since(atLastPacing));
      pacing.apply(run.workload, hardware());
      atLastPacing = now;
    }
  }

  private double[] busy() {
    double[] busy = scheduler.busy();
    Arrays.setAll(busy, core -> busy[core] + bookedBusy[core]);
    return busy;
  }

  /** Returns what has been measured since the start. */
  public Measurement measurement() {
    return booked.plus(scheduler.measurement(), 1);
  }

  /** Lets whatever is added next start afresh, once everything before it is over. */
  private void book() {
    Measurement measured = scheduler.measurement();
    booked = booked.plus(measured, 1);
    bookedBusy = busy();
    machine.core(0).idleUntil(scheduler.origin() + (long) measured.duration());
    scheduler = new Scheduler(machine);
    scheduler.use(pipeline);
    draining = false;
  }

  /** Returns the picoseconds that the whole run took, once it has ended. */
  public long runtime() {
    return scheduler.origin();
  }
}
