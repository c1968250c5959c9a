package org.pacsim.internal.sampling.executors;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.pacsim.internal.sampling.Executor;
import org.pacsim.internal.sampling.Problems;
import org.pacsim.internal.support.Fields;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.support.Workers;

/** Runs tasks on threads of this process. */
public record LocalExecutor(int jobs) implements Executor {
  private static final long POLL_MILLISECONDS = 100;

  @Override
  public void run(List<Task> tasks, Listener listener, BooleanSupplier stopped) {
    List<Future<?>> started = new ArrayList<>();
    ExecutorService pool = Workers.pool("pacsim-task", jobs);
    try {
      ExecutorCompletionService<Runnable> done = new ExecutorCompletionService<>(pool);
      for (int i = 0; i < tasks.size(); i++) {
        int index = i;
        started.add(done.submit(() -> attempt(index, tasks.get(index), listener)));
      }
      for (int left = tasks.size(); left > 0 && !stopped.getAsBoolean(); ) {
        Future<Runnable> next = done.poll(POLL_MILLISECONDS, TimeUnit.MILLISECONDS);
        if (next != null && !stopped.getAsBoolean()) {
          Workers.await(next).run();
          left--;
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      // Tasks are stopped through their streams: an interrupt would close the capture for all of
      // them.
      started.forEach(task -> task.cancel(false));
      pool.shutdown();
    }
  }

  private static Runnable attempt(int index, Task task, Listener listener) {
    try {
      Fields result = Json.parse(Json.compact(task.work().get()), "a task's result");
      return () -> listener.finished(index, result);
    } catch (RuntimeException e) {
      return () -> listener.failed(index, Problems.describe(e));
    }
  }
}
