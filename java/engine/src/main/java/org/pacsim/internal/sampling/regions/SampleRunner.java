package org.pacsim.internal.sampling.regions;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.machine.Hardware;
import org.pacsim.internal.machine.Machine;
import org.pacsim.internal.sampling.HostTimes;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.support.Workers;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Scheduler;
import org.pacsim.internal.threads.Work;
import org.pacsim.internal.warmup.Warmup;

/**
 * Simulates stretches of work in detail, each from a warmed machine, on one or more workers
 * (Pac-Sim, 3.6). Samples go to the workers in turn and each worker has its own machine, so no
 * result depends on which finishes first.
 */
public final class SampleRunner implements AutoCloseable {
  /** Bounds the work that is held in memory for the workers. */
  private static final int QUEUED_PER_WORKER = 2;

  private static final long MOST_QUEUED_WEIGHT = 256 << 20;

  private final class Worker {
    final Warmup warmup = run.newWarmup();
    final @Nullable ExecutorService executor =
        run.experiment.jobs() > 1 ? Workers.single("pacsim-detail") : null;
    private @Nullable Machine machine;

    Machine machine() {
      if (machine == null) {
        machine = new Machine(run.config());
      }
      return machine;
    }
  }

  private record Task(Future<?> result, long weight) {}

  private final Run run;
  private final List<Worker> workers = new ArrayList<>();
  private final Deque<Task> unfinished = new ArrayDeque<>();
  private int samples;

  public SampleRunner(Run run) {
    this.run = run;
    for (int i = 0; i < run.experiment.jobs(); i++) {
      workers.add(new Worker());
    }
  }

  /** Returns whether skipped work has to come with its detail. */
  public boolean needsDetail() {
    return workers.get(0).warmup.needsDetail();
  }

  /** Notes work that is not simulated. */
  public void skip(Work work) {
    workers.forEach(worker -> skip(worker, work));
  }

  private void skip(Worker worker, Work work) {
    worker.warmup.skip(work);
    if (worker.warmup.isFull()) {
      Consumer<Machine> warming = worker.warmup.take();
      Future<?> unused =
          submit(
              worker,
              MOST_QUEUED_WEIGHT / 4,
              () -> {
                HostTimes.time(run.times.warmup, () -> warming.accept(worker.machine()));
                return worker;
              });
    }
  }

  /** Simulates work, with all its threads starting together. */
  public Future<Measurement> simulate(List<Work> works, Hardware hardware) {
    return simulate(works, hardware, machine -> measure(machine, works));
  }

  /** Simulates work with its threads apart. The lead-in must not have been skipped. */
  public Future<Measurement> simulate(List<Work> works, Hardware hardware, Stagger stagger) {
    return simulate(
        Stream.concat(stagger.leadIn().stream(), works.stream()).toList(),
        hardware,
        machine -> stagger.measure(machine, works));
  }

  private Future<Measurement> simulate(
      List<Work> works, Hardware hardware, Function<Machine, Measurement> measuring) {
    Worker chosen = workers.get(samples++ % workers.size());
    Consumer<Machine> warming = chosen.warmup.take();
    Future<Measurement> result =
        submit(
            chosen,
            works.stream().mapToLong(Work::weight).sum(),
            () -> {
              Machine machine = chosen.machine();
              machine.apply(hardware);
              HostTimes.time(run.times.warmup, () -> warming.accept(machine));
              return HostTimes.timed(run.times.detail, () -> measuring.apply(machine));
            });
    for (Worker worker : workers) {
      for (int i = 0; worker != chosen && i < works.size(); i++) {
        skip(worker, works.get(i));
      }
    }
    return result;
  }

  /** Simulates work on a machine as it is. */
  public static Measurement measure(Machine machine, List<Work> works) {
    Scheduler scheduler = new Scheduler(machine);
    works.forEach(scheduler::add);
    scheduler.finish();
    scheduler.runUntil(Scheduler.NEVER);
    return scheduler.measurement();
  }

  private <T> Future<T> submit(Worker worker, long weight, Supplier<T> task) {
    if (worker.executor == null) {
      return CompletableFuture.completedFuture(HostTimes.timed(run.times.besidesAnalysis, task));
    }
    while (unfinished.size() >= QUEUED_PER_WORKER * workers.size()
        || (!unfinished.isEmpty()
            && weight + unfinished.stream().mapToLong(Task::weight).sum() > MOST_QUEUED_WEIGHT)) {
      await(unfinished.removeFirst().result());
    }
    Future<T> result = worker.executor.submit(task::get);
    unfinished.addLast(new Task(result, weight));
    return result;
  }

  /** Waits for a task, and throws what it threw. */
  public <T> T await(Future<T> result) {
    return HostTimes.timed(run.times.besidesAnalysis, () -> Workers.await(result));
  }

  /** Returns how many samples may be under way. */
  public int depth() {
    return workers.size() == 1 ? 0 : QUEUED_PER_WORKER * workers.size();
  }

  @Override
  public void close() {
    for (Worker worker : workers) {
      if (worker.executor != null) {
        worker.executor.shutdownNow();
      }
    }
  }
}
