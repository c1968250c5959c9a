package org.pacsim.internal.threads;

import java.util.ArrayList;
import java.util.List;
import org.pacsim.internal.trace.Slice;

/**
 * A slice with its synchronisation worked out.
 *
 * @param core the core on which the thread runs if that is free
 * @param blocks whether the thread then waits or ends, so that its next slice may be far away
 * @param round the number of the front end's rounds so far
 * @param afterBarrier whether all threads have just met at a barrier
 * @param site where the latest parallel region or barrier was called from, or zero
 * @param measured whether the slice lies in the region of interest
 */
public record Work(
    Slice slice,
    List<Step> steps,
    int core,
    boolean blocks,
    boolean exits,
    long round,
    boolean afterBarrier,
    long site,
    boolean measured) {
  private static final int STEP_WEIGHT = 100;
  private static final int SLICE_WEIGHT = 1000;

  public int thread() {
    return slice.thread;
  }

  public int instructions() {
    return slice.instructions;
  }

  public static long instructionsOf(List<Work> works) {
    return works.stream().mapToLong(Work::instructions).sum();
  }

  /** Returns the same work less one of its steps. */
  public Work without(Step step) {
    List<Step> rest = new ArrayList<>(steps);
    rest.remove(step);
    return new Work(slice, rest, core, blocks, exits, round, afterBarrier, site, measured);
  }

  public Work withoutSleeps() {
    return steps.stream()
        .filter(step -> step.kind() == Step.Kind.SLEEP)
        .findFirst()
        .map(step -> without(step).withoutSleeps())
        .orElse(this);
  }

  /** Returns roughly how many bytes keeping this takes. */
  public long weight() {
    return slice.instructions
        + (long) STEP_WEIGHT * (steps.size() + slice.events.size())
        + SLICE_WEIGHT;
  }
}
