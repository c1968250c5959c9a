package org.pacsim.internal.sampling.regions;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.machine.Machine;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Scheduler;
import org.pacsim.internal.threads.Work;

/**
 * Simulates a region as the middle of a long phase, whose threads have drifted apart. They start
 * one after another in the end of the region before, which must be like it. Each is timed only
 * while all are running, and that time is scaled to its instructions in the region.
 *
 * @param leadIn the end of the region before
 * @param spread the picoseconds from the first thread's start to the last's, if there is room
 * @param slowness the threads' expected time over their nominal time
 * @param seed chooses each thread's delay
 */
public record Stagger(List<Work> leadIn, double spread, double slowness, long seed) {
  private static final int LEAD_IN_ROUNDS = 5;

  // What each thread runs before and after it is timed: at most these instructions, or these shares
  private static final double MOST_BEFORE = 390_000;
  private static final double SHARE_BEFORE = 0.4;
  private static final double MOST_AFTER = 260_000;
  private static final double SHARE_AFTER = 0.25;

  /** One thread's way through the lead-in and the region. */
  private static final class Course {
    long inRegion;
    long total;
    long done;
    Measurement.@Nullable OfThread start;
    Measurement.@Nullable OfThread end;

    double before() {
      return Math.min(MOST_BEFORE, SHARE_BEFORE * total);
    }

    double after() {
      return Math.min(MOST_AFTER, SHARE_AFTER * total);
    }

    void pass(Work work, Supplier<Measurement.OfThread> now) {
      done += work.instructions();
      if (start == null && done >= before() && done < total) {
        start = now.get();
      } else if (end == null && done >= total - after() && work.instructions() > 0) {
        end = now.get();
      }
    }

    Measurement.OfThread measured(Measurement.OfThread whole) {
      Measurement.OfThread to = end == null ? whole : end;
      Measurement.OfThread from =
          start == null
              ? new Measurement.OfThread(0, 0, Vector.zeros(Cause.COUNT), to.core())
              : start;
      double[] ran = to.stack().plus(from.stack(), -1).toArray();
      ran[Cause.IDLE.index()] = 0;
      double scale = (double) inRegion / Math.max(1, to.instructions() - from.instructions());
      Vector stack = Vector.of(ran).times(scale);
      return new Measurement.OfThread(inRegion, stack.sum(), stack, to.core());
    }
  }

  /** Returns the part of a region that can lead into the next. */
  public static List<Work> leadInFrom(List<Work> region) {
    return region.stream()
        .filter(work -> work.round() + LEAD_IN_ROUNDS > region.get(region.size() - 1).round())
        .toList();
  }

  /** Counts are the machine's, so the region gets its share of them by instructions. */
  Measurement measure(Machine machine, List<Work> region) {
    List<Work> works = Stream.concat(leadIn.stream(), region.stream()).toList();
    Map<Integer, Course> courses = new HashMap<>();
    works.forEach(
        work ->
            courses.computeIfAbsent(work.thread(), id -> new Course()).total +=
                work.instructions());
    region.forEach(
        work -> requireNonNull(courses.get(work.thread())).inRegion += work.instructions());

    Scheduler scheduler = new Scheduler(machine);
    scheduler.onFinished(
        (work, time) ->
            requireNonNull(courses.get(work.thread()))
                .pass(
                    work,
                    () -> requireNonNull(scheduler.measurement().threads().get(work.thread()))));
    SplittableRandom random = new SplittableRandom(seed);
    Set<Integer> started = new HashSet<>();
    for (Work work : works) {
      if (started.add(work.thread())) {
        double room =
            requireNonNull(courses.get(work.thread())).after()
                * RegionBuilder.NOMINAL_CPI
                * machine.core(work.core()).clock().period()
                * slowness;
        scheduler.startLate(
            work.thread(), Math.round(random.nextDouble() * Math.min(spread, room)));
      }
      scheduler.add(work);
    }
    scheduler.finish();
    scheduler.runUntil(Scheduler.NEVER);

    Measurement whole = scheduler.measurement();
    SortedMap<Integer, Measurement.OfThread> threads = new TreeMap<>();
    whole
        .threads()
        .forEach((id, thread) -> threads.put(id, requireNonNull(courses.get(id)).measured(thread)));
    double share = (double) Work.instructionsOf(region) / Math.max(1, whole.instructions());
    return new Measurement(whole.counts().times(share), threads);
  }
}
