package org.pacsim.internal.sampling.regions;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.machine.Hardware;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.threads.Point;
import org.pacsim.internal.threads.Step;
import org.pacsim.internal.threads.Work;

/** Profiles a region as its work goes by, following every dependence at a nominal speed. */
public final class RegionBuilder {
  public static final double NOMINAL_CPI = 0.5;

  /** Where a chain of dependences stands. */
  private record Stamp(double work, double sleep, long ancestors) {}

  private final class Strand {
    final int id;
    final int index;
    final double[] bbv = new double[Fingerprints.DIMENSIONS];
    final List<Stamp> stamps = new ArrayList<>();
    int core;
    long instructions;
    double work;
    double sleep;
    double leadingSleep;
    long ancestors;
    long firstOrdinal = Long.MAX_VALUE;
    @Nullable Cause firstWait;

    Strand(int id) {
      this.id = id;
      index = strands.size();
      ancestors = 1L << index;
    }
  }

  private final long marker;
  private final Hardware hardware;
  private final Fingerprints fingerprints;
  private final Map<Integer, Strand> strands = new HashMap<>();

  private long instructions;
  private long weight;
  private double totalWork;
  private double longestWork;
  private double longestSleep;

  public RegionBuilder(long marker, Hardware hardware, Fingerprints fingerprints) {
    this.marker = marker;
    this.hardware = hardware;
    this.fingerprints = fingerprints;
  }

  private Strand strand(int id) {
    Strand strand = strands.get(id);
    if (strand == null) {
      strand = new Strand(id);
      strands.put(id, strand);
    }
    return strand;
  }

  /** Adds work, and returns it as it should be simulated. */
  public Work add(Work work) {
    Strand strand = strand(work.thread());
    strand.core = work.core();
    double period = 1e12 / hardware.frequencies().get(work.core());
    fingerprints.accumulate(work.slice(), strand.bbv);
    Work simulated = work;
    int offset = 0;
    for (Step step : work.steps()) {
      strand.work += (step.offset() - offset) * NOMINAL_CPI * period;
      offset = step.offset();
      if (step.kind() == Step.Kind.SLEEP && strand.instructions + offset == 0 && strand.work == 0) {
        strand.leadingSleep += (double) step.argument();
        simulated = simulated.without(step);
      } else {
        follow(strand, step, period);
      }
    }
    strand.work += (work.instructions() - offset) * NOMINAL_CPI * period;
    strand.instructions += work.instructions();
    instructions += work.instructions();
    weight += work.weight();
    totalWork += work.instructions() * NOMINAL_CPI * period;
    longestWork = Math.max(longestWork, strand.work);
    longestSleep =
        Math.max(longestSleep, strand.sleep + (strands.size() == 1 ? strand.leadingSleep : 0));
    return simulated;
  }

  private void follow(Strand strand, Step step, double period) {
    if (step.signals()) {
      strand.firstOrdinal = Math.min(strand.firstOrdinal, Point.ordinal(step.point()));
      strand.stamps.add(new Stamp(strand.work, strand.sleep, strand.ancestors));
      return;
    }
    strand.firstWait = strand.firstWait == null ? step.cause() : strand.firstWait;
    if (step.kind() == Step.Kind.SLEEP) {
      strand.sleep += (double) step.argument();
    } else if (step.kind() == Step.Kind.DELAY) {
      strand.work += step.argument() * period;
    } else {
      Strand other = strand(Point.thread(step.point()));
      long index = Point.ordinal(step.point()) - other.firstOrdinal;
      Stamp stamp = index < 0 ? new Stamp(0, 0, 1L << other.index) : other.stamps.get((int) index);
      // A lock handed over within the region ties nobody down: the simulation may order it
      // otherwise.
      boolean binds =
          step.kind() == Step.Kind.AWAIT || Point.ordinal(step.argument()) < other.firstOrdinal;
      strand.ancestors |= binds ? stamp.ancestors() : 0;
      if (stamp.work() + stamp.sleep() > strand.work + strand.sleep) {
        strand.work = stamp.work();
        strand.sleep = stamp.sleep();
      }
    }
  }

  public long instructions() {
    return instructions;
  }

  public long weight() {
    return weight;
  }

  /**
   * Returns the picoseconds of work on the critical path so far, or on the cores if that is more.
   */
  public double span() {
    return Math.max(longestWork, totalWork / hardware.frequencies().size());
  }

  /** Returns the picoseconds of the longest sleep so far that the region's end has to wait for. */
  public double sleep() {
    return longestSleep;
  }

  public Region build() {
    List<Strand> byId = new ArrayList<>(strands.values());
    byId.sort(Comparator.comparingInt(strand -> strand.id));
    double span = span();
    long busy =
        byId.stream()
            .filter(strand -> strand.instructions * 100 * byId.size() > instructions)
            .count();
    boolean coupled =
        byId.size() > Long.SIZE
            || span > longestWork * 1.01
            || busy > 2L * hardware.frequencies().size();
    List<Region.Strand> threads = new ArrayList<>();
    for (Strand strand : byId) {
      long ancestors = 0;
      for (int i = 0; !coupled && i < byId.size(); i++) {
        ancestors |= (strand.ancestors >>> byId.get(i).index & 1) << i;
      }
      threads.add(
          new Region.Strand(
              strand.id,
              strand.core,
              strand.instructions,
              strand.work,
              strand.sleep,
              strand.leadingSleep,
              ancestors,
              strand.firstWait == null ? Cause.WAIT_CORE : strand.firstWait,
              Vector.of(strand.bbv).unit()));
    }
    return new Region(marker, instructions, threads, hardware, coupled, span);
  }
}
