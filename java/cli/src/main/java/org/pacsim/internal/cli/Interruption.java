package org.pacsim.internal.cli;

import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.pacsim.internal.trace.TraceSource;

/**
 * Turns Ctrl-C and SIGTERM into an orderly stop: the JVM starts to shut down, and is held until the
 * command has written what it has.
 */
final class Interruption {
  private static final long GRACE_SECONDS = 60;
  private static final List<Runnable> STOPPERS = new java.util.concurrent.CopyOnWriteArrayList<>();
  private static final CountDownLatch DONE = new CountDownLatch(1);
  private static volatile boolean interrupted;

  private Interruption() {}

  /** Has something run when the user interrupts, or at once if that has happened. */
  static void onInterrupt(Runnable stopper) {
    if (STOPPERS.isEmpty()) {
      Runtime.getRuntime()
          .addShutdownHook(new Thread(Interruption::stopAndWait, "pacsim-interrupt"));
    }
    STOPPERS.add(stopper);
    if (interrupted) {
      stopper.run();
    }
  }

  static void stops(TraceSource source) {
    onInterrupt(() -> source.stop("the run was interrupted"));
  }

  static boolean hasHappened() {
    return interrupted;
  }

  private static void stopAndWait() {
    if (DONE.getCount() == 0) {
      return;
    }
    interrupted = true;
    STOPPERS.forEach(Runnable::run);
    try {
      if (!DONE.await(GRACE_SECONDS, TimeUnit.SECONDS)) {
        System.err.println("pacsim: gave up waiting for the results");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Ends the process; after an interruption, with the status of its signal. */
  static void exit(int status) {
    DONE.countDown();
    System.exit(status);
  }
}
