package org.pacsim.internal.threads;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.machine.Hardware;

/**
 * Tells a live front end how fast each core is, so that a program that hands out work dynamically
 * gives more to the fast ones. Equal cores are left alone: their runs then repeat exactly.
 */
public final class Pacing {
  /** The guess for an in-order core, until one has been measured. */
  private static final double IN_ORDER_SLOWDOWN = 2;

  private static final long ENOUGH_INSTRUCTIONS = 100_000;

  private final int[] kind;

  /** By kind of core, its cycles per instruction. */
  private final double[] cpi;

  private List<Double> frequencies;

  public Pacing(Configuration config) {
    frequencies = Hardware.of(config).frequencies();
    kind = IntStream.range(0, config.cores()).map(config::firstCoreLike).toArray();
    cpi =
        IntStream.range(0, config.cores())
            .mapToDouble(
                core ->
                    config.ofCore(core, "core.kind").value().equals("in-order")
                        ? IN_ORDER_SLOWDOWN
                        : 1)
            .toArray();
  }

  /** Returns by core how long its instructions take, relative to the fastest core's. */
  public List<Double> relativeTimes() {
    double[] times =
        IntStream.range(0, kind.length)
            .mapToDouble(core -> cpi[kind[core]] / frequencies.get(core))
            .toArray();
    double fastest = Arrays.stream(times).min().orElseThrow();
    return Arrays.stream(times).mapToObj(time -> time / fastest).toList();
  }

  /** Takes the cores' speeds from a stretch in which every kind of core had work. */
  public void learn(Measurement measurement) {
    double[] cycles = new double[kind.length];
    long[] instructions = new long[kind.length];
    for (Measurement.OfThread thread : measurement.threads().values()) {
      if (thread.core() >= 0) {
        cycles[kind[thread.core()]] += thread.busy() * frequencies.get(thread.core()) / 1e12;
        instructions[kind[thread.core()]] += thread.instructions();
      }
    }
    if (Arrays.stream(kind).allMatch(each -> instructions[each] >= ENOUGH_INSTRUCTIONS)) {
      Arrays.stream(kind).forEach(each -> cpi[each] = cycles[each] / instructions[each]);
    }
  }

  /** Passes the speeds on for the threads that are alive. */
  public void apply(Workload workload, Hardware hardware) {
    frequencies = hardware.frequencies();
    if (workload.source().isLive()) {
      List<Double> times = relativeTimes();
      workload.forEachLiveThread((id, core) -> workload.source().pace(id, times.get(core)));
    }
  }
}
