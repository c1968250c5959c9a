package org.pacsim.internal.sampling.regions;

import java.util.List;
import org.pacsim.internal.machine.Hardware;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.support.Vector;

/**
 * What is kept of a stretch of the stream once its slices are gone.
 *
 * @param threads those that ran in it, or that it waited for, by rising id
 * @param coupled whether its threads cannot be timed one by one, as when they share cores
 * @param span the picoseconds of its critical path at a nominal speed, sleeps aside
 */
public record Region(
    long marker,
    long instructions,
    List<Region.Strand> threads,
    Hardware hardware,
    boolean coupled,
    double span) {
  /**
   * One thread's part of a region. Times are in picoseconds, on the longest chain of dependences
   * that leads to its last instruction.
   *
   * @param work the time that the chain's instructions take at a nominal speed
   * @param sleep the time that the chain sleeps
   * @param leadingSleep a sleep that began before the region, and is left out of its simulation
   * @param ancestors one bit for each of the region's threads that it waited for, and itself
   * @param direction its basic block vector, projected and scaled to unit length
   */
  public record Strand(
      int id,
      int core,
      long instructions,
      double work,
      double sleep,
      double leadingSleep,
      long ancestors,
      Cause firstWait,
      Vector direction) {}

  public long mostInstructions() {
    return threads.stream().mapToLong(Strand::instructions).max().orElse(0);
  }

  /** Returns whether a thread did enough to count as active. */
  public boolean isActive(Strand thread) {
    return thread.instructions() * 100 > mostInstructions();
  }

  public long activeThreads() {
    long most = mostInstructions();
    return threads.stream().filter(thread -> thread.instructions() * 100 > most).count();
  }
}
