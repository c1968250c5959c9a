package org.pacsim.internal.sampling;

import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Fields;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.trace.capture.Capture;

/** Runs independent tasks: on this host's threads, or on a cluster. */
public interface Executor {
  /**
   * Work that can be done here, or described so that {@code pacsim task} does it elsewhere.
   *
   * @param particulars what its kind needs besides the capture and the experiment
   */
  record Task(
      String kind,
      Capture capture,
      Experiment experiment,
      Map<String, Object> particulars,
      Supplier<Map<String, Object>> work) {
    public Map<String, Object> describe() {
      Map<String, Object> all =
          Json.object(
              "kind",
              kind,
              "capture",
              capture.path().toAbsolutePath().toString(),
              "experiment",
              experiment.toJson());
      all.putAll(particulars);
      return all;
    }
  }

  /** Hears of each task that ends, in no fixed order but one at a time. */
  interface Listener {
    void finished(int task, Fields result);

    default void failed(int task, String problem) {
      throw new Failure(problem);
    }
  }

  /** Starts tasks in their order, and returns once all have ended or {@code stopped} is true. */
  void run(List<Task> tasks, Listener listener, BooleanSupplier stopped);
}
