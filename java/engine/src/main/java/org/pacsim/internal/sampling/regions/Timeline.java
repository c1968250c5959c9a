package org.pacsim.internal.sampling.regions;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.SortedMap;
import java.util.TreeMap;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.machine.stats.Counter;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Outcome;
import org.pacsim.internal.sampling.ThreadProgress;
import org.pacsim.internal.support.Vector;

/**
 * Puts regions end to end. Each thread has its own clock, and starts a region when the threads that
 * it waits for in that region can.
 */
public final class Timeline {
  private static final class Track {
    final double[] stack = new double[Cause.COUNT];
    double clock;

    void waitUntil(double time, Cause cause) {
      stack[cause.index()] += Math.max(0, time - clock);
      clock = Math.max(clock, time);
    }
  }

  private final SortedMap<Integer, Track> tracks = new TreeMap<>();
  private final List<Outcome.Row> rows = new ArrayList<>();
  private final double[] counts = new double[Counter.COUNT];
  private final double[] busy;
  private final ThreadProgress progress;
  private final Map<Integer, Long> instructions = new HashMap<>();
  private long total;
  private long detailedInstructions;
  private double now;

  /** No thread goes on before this time. */
  private double floor;

  public Timeline(int cores) {
    this(cores, new ThreadProgress());
  }

  /** Also notes how far each thread has come where regions end. */
  public Timeline(int cores, ThreadProgress progress) {
    this.progress = progress;
    busy = new double[cores];
  }

  /** Returns the picoseconds until the end of the latest region. */
  public double now() {
    return now;
  }

  public double[] busy() {
    return busy.clone();
  }

  /**
   * Makes the next region start after everything so far, as after a gap in the region of interest.
   */
  public void breakOff() {
    floor = now;
  }

  /** Counts instructions that were simulated in detail, but as no region's own. */
  public void countAsDetailed(long more) {
    detailedInstructions += more;
  }

  /** Appends a region, and returns by how much it moved the end. */
  public double add(Region region, Estimate estimate, int cluster, Mode mode) {
    List<Region.Strand> threads = region.threads();
    double[] ready = new double[threads.size()];
    for (int i = 0; i < ready.length; i++) {
      Track track = tracks.computeIfAbsent(threads.get(i).id(), id -> new Track());
      track.waitUntil(floor, Cause.IDLE);
      track.waitUntil(track.clock + threads.get(i).leadingSleep(), Cause.WAIT_SLEEP);
      ready[i] = track.clock;
    }
    double all = Math.max(now, Arrays.stream(ready).max().orElse(0));
    double start = now;
    for (int i = 0; i < ready.length; i++) {
      Region.Strand thread = threads.get(i);
      if (thread.instructions() > 0 || estimate.stacks().get(i).sum() > 0) {
        run(
            thread,
            estimate.together() ? all : latest(ready, thread.ancestors()),
            estimate.stacks().get(i));
      }
      now = Math.max(now, ready[i]);
    }
    threads.forEach(thread -> instructions.merge(thread.id(), thread.instructions(), Long::sum));
    total += region.instructions();
    if (progress.isDue(total)) {
      progress.add(instructions);
    }
    estimate.counts().addTo(counts, 1);
    detailedInstructions += mode == Mode.DETAILED ? region.instructions() : 0;
    rows.add(
        new Outcome.Row(
            region.marker(),
            cluster,
            mode,
            region.instructions(),
            start,
            now - start,
            region.hardware().meanFrequency()));
    return now - start;
  }

  private static double latest(double[] times, long among) {
    double latest = 0;
    for (long rest = among; rest != 0; rest &= rest - 1) {
      latest = Math.max(latest, times[Long.numberOfTrailingZeros(rest)]);
    }
    return latest;
  }

  private void run(Region.Strand thread, double start, Vector stack) {
    Track track = requireNonNull(tracks.get(thread.id()));
    track.waitUntil(start, thread.firstWait());
    stack.addTo(track.stack, 1);
    track.clock += stack.sum();
    busy[thread.core()] += Cause.busy(stack);
    now = Math.max(now, track.clock);
  }

  public Outcome outcome() {
    SortedMap<Integer, Vector> stacks = new TreeMap<>();
    tracks.forEach((id, track) -> stacks.put(id, Vector.of(track.stack)));
    return new Outcome(
        now,
        OptionalDouble.empty(),
        detailedInstructions,
        Vector.of(counts),
        stacks,
        rows,
        Map.of());
  }
}
