package org.pacsim.internal.sampling.cluster;

import static java.util.Objects.requireNonNull;

import it.unimi.dsi.fastutil.doubles.DoubleArrayList;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.machine.Machine;
import org.pacsim.internal.machine.core.Core;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Step;
import org.pacsim.internal.threads.Work;
import org.pacsim.internal.threads.Workload;
import org.pacsim.internal.trace.DetailCursor;
import org.pacsim.internal.warmup.Warmup;

/** Measures stretches of one thread's instructions in detail, and warms the machine in between. */
final class ClusterSampler {
  /** One cluster: the picoseconds after each step of its instructions, and all that it counted. */
  record Measured(
      long start,
      long instructions,
      DoubleArrayList timesPerInstruction,
      Measurement measurement) {}

  private final Run run;
  private final Machine machine;
  private final Core core;
  private final Warmup warmup;
  private final DetailCursor cursor = new DetailCursor();
  private final Workload workload;
  private final long lead;
  private final boolean warms;
  private @Nullable Work work;

  /** The measured instructions before the current work. */
  private long position;

  /**
   * Reads the capture a second time: the first, which the run's own workload did, gave its length.
   */
  ClusterSampler(Run run) {
    this.run = run;
    machine = new Machine(run.config());
    core = machine.core(0);
    warmup = run.newWarmup();
    warms = !run.experiment.warmup().equals("none");
    lead = run.config().count("cluster.detailed-warmup");
    workload = new Workload(run.capture().orElseThrow().replay(), 1, run.experiment.roi());
  }

  /** Reads the run's workload, and returns the picoseconds that it sleeps. */
  static double survey(Run run) {
    double sleep = 0;
    for (Work each = run.workload.next(); each != null; each = run.workload.next()) {
      if (each.measured()) {
        sleep +=
            (double)
                each.steps().stream()
                    .filter(step -> step.kind() == Step.Kind.SLEEP)
                    .mapToLong(Step::argument)
                    .sum();
      }
    }
    run.failIfStopped();
    long threads =
        run.totals().threads().stream().filter(thread -> thread.instructions() > 0).count();
    if (threads > 1) {
      throw new Failure(
          "cluster sampling counts one thread's instructions, and this program has "
              + threads
              + " threads: record it with -n 1, or use --method pacsim or cantor");
    }
    return sleep;
  }

  private long offset() {
    return position + (work == null ? 0 : cursor.offset());
  }

  /** Moves to the next measured work that reaches past a position; false at the end. */
  private boolean moveTo(long target) {
    while (work == null || position + work.instructions() <= target) {
      if (work != null) {
        warmUpTo(work.instructions());
        position += work.instructions();
      }
      work = workload.next();
      while (work != null && (!work.measured() || position + work.instructions() <= target)) {
        position += work.measured() ? work.instructions() : 0;
        skip(work);
        work = workload.next();
      }
      if (work == null) {
        return false;
      }
      warm(() -> warmup.take().accept(machine));
      cursor.open(work.slice());
      run.failIfStopped();
      run.progress.update(workload.position(), Mode.DETAILED);
    }
    return true;
  }

  private void warm(Runnable warming) {
    run.times.timeOnReader(run.times.warmup, warming);
  }

  private void skip(Work skipped) {
    warmup.skip(skipped);
    core.forgetPath();
    if (warmup.isFull()) {
      warm(() -> warmup.take().accept(machine));
      run.failIfStopped();
    }
  }

  private void warmUpTo(int offsetInSlice) {
    if (cursor.offset() < offsetInSlice) {
      core.forgetPath();
    }
    if (warms) {
      warm(() -> machine.untimed(() -> machine.functionalCore(0).run(cursor, offsetInSlice)));
    }
    while (cursor.offset() < offsetInSlice) {
      cursor.next();
    }
  }

  private void simulateUpTo(long target) {
    while (offset() < target && moveTo(offset())) {
      int end = (int) Math.min(target - position, requireNonNull(work).instructions());
      Runnable detail = () -> core.run(cursor, end, core.time() + Long.MAX_VALUE / (1 << 20));
      run.times.timeOnReader(run.times.detail, detail);
      machine.functionalCore(0).forgetPath();
    }
  }

  /** Measures a cluster that starts at or after the end of the last, in equal steps. */
  Optional<Measured> measure(long start, long size, int steps) {
    if (!moveTo(Math.max(offset(), start - lead))) {
      return Optional.empty();
    }
    warmUpTo((int) Math.max(0, start - lead - position));

    simulateUpTo(start);
    core.takeStack(new double[Cause.COUNT]);
    long first = offset();
    long time = core.commitTime();
    long[] before = machine.counts();
    DoubleArrayList times = new DoubleArrayList();
    for (int step = 1; step <= steps; step++) {
      simulateUpTo(start + size * step / steps);
      times.add((core.commitTime() - time) / (double) Math.max(1, offset() - first));
    }
    double[] stack = new double[Cause.COUNT];
    core.takeStack(stack);
    long[] after = machine.counts();
    Vector counts =
        Vector.of(
            IntStream.range(0, after.length)
                .mapToDouble(i -> (double) (after[i] - before[i]))
                .toArray());

    long instructions = offset() - first;
    int thread =
        run.totals().threads().stream()
            .filter(each -> each.instructions() > 0)
            .findFirst()
            .orElseThrow()
            .id();
    Measurement.OfThread measured =
        new Measurement.OfThread(
            instructions, (double) (core.commitTime() - time), Vector.of(stack), 0);
    return instructions == 0
        ? Optional.empty()
        : Optional.of(
            new Measured(
                first,
                instructions,
                times,
                new Measurement(counts, new TreeMap<>(Map.of(thread, measured)))));
  }
}
