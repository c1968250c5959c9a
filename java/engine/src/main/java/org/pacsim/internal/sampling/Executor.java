package org.pacsim.internal.sampling;

import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Fields;

/** Runs independent tasks: on this host's threads, or on a cluster. */
public interface Executor {
  /** Work that can be done here, or described so that {@code pacsim task} does it elsewhere. */
  interface Task {
    Map<String, Object> describe();

    Map<String, Object> run();
  }

  /** Hears of each task that ends, in no fixed order but one at a time. */
  interface Listener {
    void finished(int task, Fields result);

    default void failed(int task, String problem) {
      throw new Failure(problem);
    }
  }

  /** Starts tasks in their order, and returns once all have ended or {@code stopped} is true. */
  void run(List<? extends Task> tasks, Listener listener, BooleanSupplier stopped);
}
