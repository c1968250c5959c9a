package org.pacsim.internal.sampling.regions;

import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.threads.Step;
import org.pacsim.internal.threads.Work;
import org.pacsim.internal.trace.Credit;
import org.pacsim.internal.trace.Slice;

/**
 * Says where regions end (Pac-Sim, 3.1): at the first barrier or change of threads past the lower
 * bound, or else at the first loop marker past the upper one.
 */
public final class MarkerDetector {
  private static final int AT_BARRIER = Slice.AFTER_BARRIER | Slice.AFTER_THREAD_CHANGE;

  /** The adaptive bounds start at this fraction of the configured ones. */
  private static final int SMALLEST_FRACTION = 16;

  /** They double whenever the run so far would hold this many regions of twice the size. */
  private static final int REGIONS_PER_DOUBLING = 1000;

  /** The rest of a phase that was cut at a loop may end at this fraction of the lower bound. */
  private static final int REMAINDER_FRACTION = 8;

  /** Below this, starting and draining a region would weigh on what is measured in it. */
  private static final long SMALLEST_ADAPTED_BOUND = 1_000_000;

  /** A region that holds many events ends sooner, to bound memory. */
  private static final long MOST_WEIGHT_BEYOND_INSTRUCTIONS = 64 << 20;

  /** Waits in a region's first rounds belong to the barrier that it starts with. */
  private static final int OPENING_ROUNDS = 2;

  private final long least;
  private final long most;
  private final boolean adapts;
  private long barrierBound;
  private long loopBound;
  private long farthestBound;
  private long firstRound;
  private boolean inPipeline;
  private boolean cutPipeline;

  public MarkerDetector(Configuration config) {
    adapts = config.text("pacsim.algorithm").equals("extended");
    least = config.count("pacsim.min-region");
    most = config.count("pacsim.max-region");
  }

  /**
   * Sets the bounds of a region that starts with this work, after so many measured instructions.
   */
  public void start(Work first, long instructionsSoFar) {
    long fraction = 1;
    while (adapts
        && fraction < SMALLEST_FRACTION
        && least / (2 * fraction) >= SMALLEST_ADAPTED_BOUND
        && instructionsSoFar < most / fraction * REGIONS_PER_DOUBLING) {
      fraction *= 2;
    }
    // The rest of a phase that was cut at a loop is not mixed with the next phase.
    boolean continuesPhase = adapts && !first.slice().isAfter(AT_BARRIER);
    barrierBound =
        first.slice().position + least / fraction / (continuesPhase ? REMAINDER_FRACTION : 1);
    loopBound = first.slice().position + most / fraction;
    farthestBound = first.slice().position + most;
    firstRound = first.round();
    cutPipeline = inPipeline && !followsMeeting(first);
    inPipeline = false;
  }

  /**
   * Looks at work that has joined the region. Threads that hand work to each other lose time at
   * every cut, where a sample starts them together, so such a region gets the whole upper bound.
   * Returns whether that has just moved the bound.
   */
  public boolean extendsFor(Work work) {
    if (!adapts
        || inPipeline
        || work.round() < firstRound + OPENING_ROUNDS
        || work.steps().stream().noneMatch(MarkerDetector::isHandOver)) {
      return false;
    }
    inPipeline = true;
    loopBound = farthestBound;
    return true;
  }

  /**
   * The front end flags any wake that finds all others waiting; in a pipeline, most are no barrier.
   */
  private static boolean followsMeeting(Work work) {
    return work.afterBarrier() || work.slice().isAfter(Slice.AFTER_THREAD_CHANGE);
  }

  private static boolean isHandOver(Step step) {
    return step.kind() == Step.Kind.AWAIT
        && (step.cause() == Cause.WAIT_SPIN || step.cause() == Cause.WAIT_SIGNAL);
  }

  /** Returns whether the region starts at a loop, among threads that hand work to each other. */
  public boolean startsInPipeline() {
    return cutPipeline;
  }

  /** Returns whether a region ends just before this work. */
  public boolean endsBefore(Work next) {
    Slice slice = next.slice();
    boolean atBarrier = inPipeline ? followsMeeting(next) : slice.isAfter(AT_BARRIER);
    return (atBarrier && slice.position >= barrierBound)
        || (slice.isAfter(Slice.AFTER_ROUND) && slice.position >= loopBound);
  }

  /** Returns whether a region that is kept for the detailed model has grown too heavy to go on. */
  public static boolean isTooHeavy(long weight, long instructions) {
    return weight - instructions > MOST_WEIGHT_BEYOND_INSTRUCTIONS;
  }

  /** Returns whether a region could end just before this work, if it had to. */
  public static boolean isMarker(Work next) {
    return next.slice().isAfter(AT_BARRIER | Slice.AFTER_ROUND);
  }

  /** Returns the credit that lasts exactly as long as the region that starts with this work. */
  public Credit creditFrom(Work first) {
    return new Credit(barrierBound, loopBound, first.slice().position + 1);
  }

  /** Returns the address of the barrier's call site, or else of the busiest loop that follows. */
  public static long markerOf(Work first) {
    Slice slice = first.slice();
    if (slice.isAfter(AT_BARRIER)) {
      return first.site();
    }
    int busiest = -1;
    for (int i = 0; i < slice.blocks.length; i++) {
      if (slice.blocks[i].closesLoop && (busiest < 0 || slice.counts[i] > slice.counts[busiest])) {
        busiest = i;
      }
    }
    return busiest < 0 ? 0 : slice.blocks[busiest].address;
  }
}
