package org.pacsim.internal.sampling;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** Where the host's time goes, in nanoseconds summed over its threads. */
public final class HostTimes {
  public final AtomicLong warmup = new AtomicLong();
  public final AtomicLong detail = new AtomicLong();

  /** The part of the two that the thread that reads the stream spent itself, or waited for. */
  public final AtomicLong besidesAnalysis = new AtomicLong();

  /** Runs a task on the thread that reads the stream, and adds its time to an account. */
  public void timeOnReader(AtomicLong account, Runnable task) {
    time(besidesAnalysis, () -> time(account, task));
  }

  /** Adds the times of a simulation that this one waited for. */
  public void add(HostTimes other) {
    warmup.addAndGet(other.warmup.get());
    detail.addAndGet(other.detail.get());
    besidesAnalysis.addAndGet(other.besidesAnalysis.get());
  }

  /** Runs a task, and adds its time to an account. */
  public static <T> T timed(AtomicLong account, Supplier<T> task) {
    long start = System.nanoTime();
    T result = task.get();
    account.addAndGet(System.nanoTime() - start);
    return result;
  }

  public static void time(AtomicLong account, Runnable task) {
    long start = System.nanoTime();
    task.run();
    account.addAndGet(System.nanoTime() - start);
  }
}
