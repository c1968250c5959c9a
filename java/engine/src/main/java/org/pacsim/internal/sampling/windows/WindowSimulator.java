package org.pacsim.internal.sampling.windows;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicLong;
import org.pacsim.internal.isa.BlockDecoder;
import org.pacsim.internal.machine.Machine;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.sampling.Executor;
import org.pacsim.internal.sampling.Experiment;
import org.pacsim.internal.sampling.HostTimes;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.support.Cancellation;
import org.pacsim.internal.support.Fields;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Scheduler;
import org.pacsim.internal.threads.Work;
import org.pacsim.internal.threads.Workload;
import org.pacsim.internal.trace.Slice;
import org.pacsim.internal.trace.capture.Capture;
import org.pacsim.internal.warmup.FootprintWarmup;
import org.pacsim.internal.warmup.Retention;
import org.pacsim.internal.warmup.Warmup;

/**
 * Simulates any window of a capture on a new machine, so that its result depends on nothing else.
 * The caches are warmed from the footprints before it, which are read backwards. Thread-safe.
 */
public final class WindowSimulator {
  public static final String TASK = "window";
  public static final List<String> WARMUPS = List.of("mtr", "mru", "livecache", "none");

  /** Locks and flags are recognised from this many chunks before a window. */
  private static final int LEARNING_CHUNKS = 1;

  /** Warming looks back over at most this many uses for each line of the L3. */
  private static final int USES_PER_LINE = 32;

  /** For a window of fewer uses, it looks back only until it knows what each of them finds. */
  private static final int MOST_USES_AHEAD = 1 << 18;

  /** Whether a window's time includes its sleeps. A sample's need not: the survey has them all. */
  public enum Sleeps {
    KEPT,
    LEFT_OUT
  }

  /** What a host thread can use again from one window to the next. */
  private record Reused(Map<String, BlockDecoder> decoders, Optional<Retention> retention) {}

  private final Capture capture;
  private final Experiment experiment;
  private final Map<Integer, Integer> placement;
  private final Sleeps sleeps;
  private final HostTimes times;
  private final Deque<Reused> idle = new ConcurrentLinkedDeque<>();

  public WindowSimulator(
      Capture capture,
      Experiment experiment,
      Map<Integer, Integer> placement,
      Sleeps sleeps,
      HostTimes times) {
    this.capture = capture;
    this.experiment = experiment;
    this.placement = new TreeMap<>(placement);
    this.sleeps = sleeps;
    this.times = times;
  }

  public static WindowSimulator of(Run run, Sleeps sleeps) {
    return new WindowSimulator(
        run.capture().orElseThrow(), run.experiment, run.totals().placement(), sleeps, run.times);
  }

  /** Simulates each distinct window once, in their order, on the run's executor. */
  public static List<Measurement> simulateAll(Run run, List<Window> wanted, Sleeps sleeps) {
    List<Window> windows = wanted.stream().distinct().toList();
    WindowSimulator simulator = of(run, sleeps);
    Map<Window, Measurement> measured = new ConcurrentHashMap<>();
    AtomicLong done = new AtomicLong();
    HostTimes.time(
        run.times.besidesAnalysis,
        () ->
            run.surroundings
                .executor()
                .run(
                    windows.stream().map(window -> simulator.task(window, run::isStopped)).toList(),
                    (index, result) -> {
                      Measurement one = Measurement.fromJson(result);
                      measured.put(windows.get(index), one);
                      run.progress.update(done.addAndGet(one.instructions()), Mode.DETAILED);
                    },
                    run::isStopped));
    run.failIfStopped();
    return wanted.stream().map(window -> requireNonNull(measured.get(window))).toList();
  }

  private Executor.Task task(Window window, Cancellation stopped) {
    return new Executor.Task(
        TASK,
        capture,
        experiment,
        Json.object("placement", placement, "sleeps", sleeps.name(), "window", window.toJson()),
        () -> simulate(window, stopped).toJson());
  }

  /** Does what a task's description says. */
  public static Map<String, Object> runTask(Fields task, Capture capture, Experiment experiment) {
    Map<Integer, Integer> placement = new HashMap<>();
    Fields cores = task.object("placement");
    cores
        .map()
        .keySet()
        .forEach(
            id -> placement.put(Integer.valueOf(id.toString()), (int) cores.whole(id.toString())));
    return new WindowSimulator(
            capture, experiment, placement, Sleeps.valueOf(task.text("sleeps")), new HostTimes())
        .simulate(Window.fromJson(task.object("window")), () -> false)
        .toJson();
  }

  /** Every thread lasts until the end. */
  public Measurement simulate(Window window, Cancellation cancellation) {
    Reused reused = idle.pollFirst();
    Reused mine =
        reused != null
            ? reused
            : new Reused(
                new HashMap<>(), Warmup.retention(experiment.warmup(), experiment.config()));
    Machine machine = new Machine(experiment.config(), mine.decoders());
    HostTimes.time(
        times.warmup,
        () ->
            mine.retention()
                .ifPresent(retention -> warm(machine, window, retention, cancellation)));
    Measurement measured =
        HostTimes.timed(times.detail, () -> simulate(machine, window, cancellation));
    idle.addFirst(mine);
    return measured;
  }

  private void warm(
      Machine machine, Window window, Retention retention, Cancellation cancellation) {
    Retention needed = usesIn(window).map(retention::onlyFor).orElse(retention);
    FootprintWarmup.replay(
        FootprintWarmup.select(usesBefore(window.lead(), cancellation), needed),
        machine,
        cancellation);
  }

  /** Returns nothing for a long window, whose warm-up costs little beside it. */
  private Optional<List<FootprintWarmup.Use>> usesIn(Window window) {
    List<FootprintWarmup.Use> uses = new ArrayList<>();
    long left = MOST_USES_AHEAD;
    for (Iterator<Slice> slices = capture.backwardsFrom(window.end());
        left > 0 && slices.hasNext(); ) {
      Slice slice = slices.next();
      if (slice.number < window.lead()) {
        break;
      }
      left -= slice.footprint.entries() + 1;
      uses.add(new FootprintWarmup.Use(slice.footprint, coreOf(slice.thread)));
    }
    return left > 0 ? Optional.of(uses) : Optional.empty();
  }

  private int coreOf(int thread) {
    return Math.floorMod(placement.getOrDefault(thread, thread), experiment.config().cores());
  }

  private Iterator<FootprintWarmup.Use> usesBefore(long number, Cancellation cancellation) {
    Iterator<Slice> slices = capture.backwardsFrom(number);
    return new Iterator<>() {
      private long left = (long) USES_PER_LINE * experiment.config().lines("l3");

      @Override
      public boolean hasNext() {
        return left > 0 && slices.hasNext();
      }

      @Override
      public FootprintWarmup.Use next() {
        cancellation.check();
        Slice slice = slices.next();
        left -= slice.footprint.entries() + 1;
        return new FootprintWarmup.Use(slice.footprint, coreOf(slice.thread));
      }
    };
  }

  private Measurement simulate(Machine machine, Window window, Cancellation cancellation) {
    Workload workload =
        new Workload(
            capture.replayFrom(window.lead(), LEARNING_CHUNKS), experiment.config().cores(), false);
    workload.placeBy(this::coreOf);
    Work work = workload.next();
    while (work != null && work.slice().number < window.lead()) {
      work = workload.next();
    }
    Scheduler scheduler = new Scheduler(machine);
    Measurement before = Measurement.NOTHING;
    Measurement after = Measurement.NOTHING;
    for (long end : List.of(window.first(), window.end())) {
      // At a barrier the threads carry on from the lead, since waking them is part of the window.
      if (work != null && work.afterBarrier()) {
        scheduler.reopen();
        before = after;
      } else {
        scheduler = new Scheduler(machine);
      }
      for (; work != null && work.slice().number < end; work = workload.next()) {
        cancellation.check();
        scheduler.add(sleeps == Sleeps.KEPT ? work : work.withoutSleeps());
        scheduler.runUntil(Scheduler.NEVER);
      }
      scheduler.finish();
      scheduler.runUntil(Scheduler.NEVER);
      after = scheduler.measurement();
      after = after.paddedTo(after.duration(), Cause.WAIT_BARRIER);
    }
    // A thread that starts in the window has been idle through the lead.
    return after.since(before).paddedTo(after.duration() - before.duration(), Cause.IDLE);
  }
}
