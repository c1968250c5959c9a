package org.pacsim.internal.sampling.livesim;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.pacsim.internal.sampling.Experiment;
import org.pacsim.internal.sampling.HostTimes;
import org.pacsim.internal.sampling.Method;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Outcome;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.sampling.windows.Window;
import org.pacsim.internal.sampling.windows.WindowSimulator;
import org.pacsim.internal.support.Workers;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Totals;

/** LiveSim (Hassani et al., 2016): samples calibrated checkpoints until the interval is narrow. */
public final class LiveSim implements Method {
  public static final double DEFAULT_TARGET = 0.10;

  private final Run run;

  public LiveSim(Run run) {
    this.run = run;
  }

  @Override
  public Outcome simulate() {
    Calibration calibration = Calibration.of(run);
    run.useTotals(calibration.totals());
    warning(calibration.totals(), run.experiment.targetError()).ifPresent(run::warn);
    LiveSample sample = new LiveSample(calibration, run.experiment.seed());
    HostTimes.time(
        run.times.besidesAnalysis,
        () ->
            fill(
                sample,
                WindowSimulator.of(run, WindowSimulator.Sleeps.LEFT_OUT),
                run.experiment,
                run::isStopped,
                () ->
                    run.progress.update(
                        calibration.totals().instructions() / sample.planned() * sample.count(),
                        Mode.DETAILED)));
    if (sample.count() == 0) {
      run.failIfStopped();
    }
    return sample.outcome(run.config());
  }

  /** More samples narrow the interval, but not the error that they all share. */
  public static Optional<String> warning(Totals totals, OptionalDouble target) {
    return totals.threads().size() > 1 && target.orElse(DEFAULT_TARGET) < DEFAULT_TARGET
        ? Optional.of(
            "every sample starts its threads in step, which can shift the runtime by several percent,"
                + " and so narrow an interval does not cover that: check with --method pacsim")
        : Optional.empty();
  }

  /**
   * Adds samples, always in their order, until the target is met, none are left, or it is stopped.
   */
  public static void fill(
      LiveSample sample,
      WindowSimulator simulator,
      Experiment experiment,
      BooleanSupplier stopped,
      Runnable afterEach) {
    ExecutorService pool = Workers.pool("pacsim-sample", experiment.jobs());
    AtomicBoolean over = new AtomicBoolean();
    Map<Window, Future<Measurement>> started = new HashMap<>();
    try {
      for (int next = 0;
          sample.count() < sample.planned()
              && !sample.isWithin(experiment.targetError().orElse(DEFAULT_TARGET)); ) {
        // The first sample shares the host only with the JIT compiler, so an estimate comes soon.
        int ahead = sample.count() == 0 ? 1 : 2 * experiment.jobs();
        for (; next < Math.min(sample.planned(), sample.count() + ahead); next++) {
          Future<?> unused =
              started.computeIfAbsent(
                  sample.window(next),
                  window ->
                      pool.submit(
                          () ->
                              simulator.simulate(
                                  window, () -> over.get() || stopped.getAsBoolean())));
        }
        sample.add(Workers.await(requireNonNull(started.get(sample.window(sample.count())))));
        afterEach.run();
        if (stopped.getAsBoolean()) {
          return;
        }
      }
    } catch (CancellationException e) {
      over.set(true);
    } finally {
      over.set(true);
      // An interrupt would close the capture's file for every other reader.
      started.values().forEach(future -> future.cancel(false));
      pool.shutdown();
    }
  }
}
