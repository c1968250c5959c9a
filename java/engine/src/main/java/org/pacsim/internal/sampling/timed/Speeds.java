package org.pacsim.internal.sampling.timed;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.pacsim.internal.machine.Hardware;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.machine.stats.Counter;
import org.pacsim.internal.sampling.regions.RegionBuilder;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.threads.Measurement;

/** The detailed intervals so far, from which each thread's speed in a gap is predicted. */
final class Speeds {
  private static final int MOST_KEPT = 1 << 16;

  /** A thread that ran less than this in the window says nothing of its speed. */
  private static final long FEWEST_INSTRUCTIONS = 500;

  private record Interval(long end, Vector counts, Vector code, Map<Integer, Speed> threads) {}

  /** Cycles by {@link Cause} for some instructions. */
  record Speed(long instructions, Vector cycles) {
    double cpi() {
      return Math.max(1, cycles.sum()) / instructions;
    }

    Speed plus(Speed other) {
      return new Speed(instructions + other.instructions, cycles.plus(other.cycles, 1));
    }
  }

  /** What a gap is expected to be like. */
  record Prediction(
      Map<Integer, Speed> threads,
      Speed others,
      Vector countsPerInstruction,
      Vector codePerInstruction) {
    Speed of(int thread) {
      return threads.getOrDefault(thread, others);
    }
  }

  private final Deque<Interval> intervals = new ArrayDeque<>();
  private Prediction last =
      new Prediction(Map.of(), nominal(), Vector.zeros(Counter.COUNT), Vector.zeros(CodeMix.BINS));

  private static Speed nominal() {
    double[] cycles = new double[Cause.COUNT];
    cycles[Cause.BASE.index()] = RegionBuilder.NOMINAL_CPI;
    return new Speed(1, Vector.of(cycles));
  }

  void add(long end, Measurement measured, Vector code, Hardware hardware) {
    Map<Integer, Speed> threads = new TreeMap<>();
    measured
        .threads()
        .forEach(
            (id, thread) -> {
              if (thread.instructions() > 0) {
                double[] cycles = new double[Cause.COUNT];
                thread.stack().addTo(cycles, hardware.frequencies().get(thread.core()) / 1e12);
                Arrays.fill(cycles, Cause.WAIT_BARRIER.index(), cycles.length, 0);
                threads.put(id, new Speed(thread.instructions(), Vector.of(cycles)));
              }
            });
    intervals.addFirst(new Interval(end, measured.counts(), code, threads));
    if (intervals.size() > MOST_KEPT) {
      intervals.removeLast();
    }
  }

  /** Averages the intervals that ended after a time, and at least the last one. */
  Prediction predict(long since) {
    Map<Integer, Speed> threads = new TreeMap<>();
    double[] counts = new double[Counter.COUNT];
    double[] code = new double[CodeMix.BINS];
    for (Interval interval : intervals) {
      if (interval.end() <= since && interval.end() < intervals.getFirst().end()) {
        break;
      }
      interval.counts().addTo(counts, 1);
      interval.code().addTo(code, 1);
      interval.threads().forEach((id, speed) -> threads.merge(id, speed, Speed::plus));
    }
    Optional<Speed> all =
        threads.values().stream()
            .reduce(Speed::plus)
            .filter(speed -> speed.instructions() >= FEWEST_INSTRUCTIONS);
    if (all.isPresent()) {
      threads.values().removeIf(speed -> speed.instructions() < FEWEST_INSTRUCTIONS);
      last =
          new Prediction(
              threads,
              all.get(),
              Vector.of(counts).times(1.0 / all.get().instructions()),
              Vector.of(code).times(1.0 / all.get().instructions()));
    }
    return last;
  }
}
