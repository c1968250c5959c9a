package org.pacsim.internal.sampling.regions;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import org.pacsim.internal.machine.Hardware;
import org.pacsim.internal.machine.HardwareChanges;
import org.pacsim.internal.machine.Machine;
import org.pacsim.internal.machine.stats.Counter;
import org.pacsim.internal.sampling.HostTimes;
import org.pacsim.internal.sampling.Outcome;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Pipeline;
import org.pacsim.internal.threads.Scheduler;
import org.pacsim.internal.threads.Work;

/**
 * One machine that runs all of the measured work in order, with the hardware changing at the exact
 * times asked for. Its time is the result's: it stands still between regions of interest.
 */
public final class ContinuousRun {
  private final Run run;
  private final Machine machine;
  private final HardwareChanges changes;
  private final ObjLongConsumer<Work> listener;
  private final double[] counts = new double[Counter.COUNT];
  private final SortedMap<Integer, Vector> stacks = new TreeMap<>();
  private double[] busyBefore;
  private Scheduler scheduler;

  /** Tells a listener of each work that is finished, and when. */
  public ContinuousRun(Run run, ObjLongConsumer<Work> listener) {
    this.run = run;
    this.listener = listener;
    machine = new Machine(run.config());
    changes = new HardwareChanges(run.config(), run.experiment.events());
    machine.apply(changes.current());
    busyBefore = new double[run.config().cores()];
    scheduler = new Scheduler(machine);
    scheduler.onFinished(listener);
  }

  public Hardware hardware() {
    return changes.current();
  }

  public void use(Pipeline pipeline) {
    scheduler.use(pipeline);
  }

  public void warm(Consumer<Machine> warming) {
    long[] before = machine.counts();
    HostTimes.time(run.times.besidesAnalysis, () -> HostTimes.time(run.times.warmup, () -> warming.accept(machine)));
    scheduler.discountSince(before);
  }

  public void add(Work work) {
    scheduler.add(work);
  }

  /** Says that no more work will be added before the next {@link #restart}. */
  public void finishWork() {
    scheduler.finish();
  }

  /** Returns true once every core has reached a time, and false if the work runs out before. */
  public boolean runUntil(long limit) {
    long start = System.nanoTime();
    boolean reached = scheduler.runUntil(Math.min(limit, changes.next()));
    while (reached && changes.next() <= limit) {
      changes.advanceTo(changes.next(), busy());
      machine.apply(changes.current());
      reached = scheduler.runUntil(Math.min(limit, changes.next()));
    }
    if (scheduler.isDetailed()) {
      run.times.detail.addAndGet(System.nanoTime() - start);
      run.times.besidesAnalysis.addAndGet(System.nanoTime() - start);
    }
    return reached;
  }

  private double[] busy() {
    double[] busy = scheduler.busy();
    Arrays.setAll(busy, core -> busy[core] + busyBefore[core]);
    return busy;
  }

  /** Returns what has been measured since the last {@link #restart}. */
  public Measurement measurement() {
    return scheduler.measurement();
  }

  /** Books what has run, and lets whatever is added next start afresh. */
  public void restart() {
    Measurement measured = scheduler.measurement();
    measured.counts().addTo(counts, 1);
    measured.threads().forEach((id, thread) -> stacks.merge(id, thread.stack(), (a, b) -> a.plus(b, 1)));
    busyBefore = busy();
    machine.core(0).idleUntil(scheduler.origin() + (long) measured.duration());
    scheduler = new Scheduler(machine);
    scheduler.onFinished(listener);
  }

  /** Returns everything up to the last {@link #restart}. */
  public Outcome outcome(long detailedInstructions, List<Outcome.Row> rows) {
    return new Outcome((double) scheduler.origin(), OptionalDouble.empty(), detailedInstructions, Vector.of(counts), stacks, rows, Map.of());
  }
}
