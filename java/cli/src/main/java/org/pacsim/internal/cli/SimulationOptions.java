package org.pacsim.internal.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.config.EventsFile;
import org.pacsim.internal.config.Unit;
import org.pacsim.internal.results.Methods;
import org.pacsim.internal.results.Result;
import org.pacsim.internal.results.ResultDirectory;
import org.pacsim.internal.results.Summary;
import org.pacsim.internal.sampling.Experiment;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Fields;
import org.pacsim.internal.trace.TraceSource;
import org.pacsim.internal.trace.capture.Capture;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of every command that simulates. */
final class SimulationOptions {
  private static final int MOST_JOBS = 256;

  @Mixin MachineOptions machine = new MachineOptions();

  @Option(names = {"-m", "--method"}, paramLabel = "METHOD",
      description = "pacsim (default), full, barrierpoint, barrier-intervals, cantor, periodic, cluster or livesim.")
  String method = "pacsim";

  @Option(names = "--warmup", paramLabel = "WARMUP",
      description = "mtr, mru, livecache, reverse, functional or none. Default: that of the method's paper.")
  @Nullable String warmup;

  @Option(names = {"-d", "--output"}, paramLabel = "DIR", description = "Where the results go. Default: a new directory under pacsim-out/.")
  @Nullable Path output;

  @Option(names = "--force", description = "Overwrite an earlier result or capture.")
  boolean force;

  @Option(names = "--events", paramLabel = "FILE", description = "A CSV file of hardware changes, as in 5ms,core.frequency,1.33GHz.")
  @Nullable Path events;

  @Option(names = "--target-error", paramLabel = "2%", description = "Sample until the 95%% interval is this narrow on each side.")
  @Nullable String targetError;

  @Option(names = "--roi", description = "Measure only between the program's region-of-interest marks.")
  boolean roi;

  @Option(names = {"-j", "--jobs"}, paramLabel = "N", description = "Samples to simulate at once. Default: 1.")
  int jobs = 1;

  @Option(names = "--seed", paramLabel = "N", description = "Seeds every random choice. Default: 1.")
  long seed = 1;

  @Option(names = {"-q", "--quiet"}, description = "Show no progress and no summary, only warnings.")
  boolean quiet;

  /** Checks everything that can be checked before a program starts. */
  Experiment resolve(int defaultCores) {
    Configuration config = machine.resolve(defaultCores);
    Methods chosen = Methods.named(method);
    if (jobs < 1 || jobs > MOST_JOBS) {
      throw new Failure("--jobs must be from 1 to " + MOST_JOBS + ", not " + jobs);
    }
    Experiment experiment = new Experiment(chosen.key(), warmup == null ? chosen.defaultWarmup() : warmup.toLowerCase(Locale.ROOT), config,
        events == null ? List.of() : EventsFile.read(events, config), roi, seed, jobs,
        targetError == null ? OptionalDouble.empty() : OptionalDouble.of(share("--target-error", targetError)));
    chosen.check(experiment);
    return experiment;
  }

  static double share(String option, String text) {
    try {
      double value = Unit.RATIO.parse(text);
      if (value <= 0 || value >= 1) {
        throw new Failure("'" + text + "' is not between 0 and 100%: write it like 2% or 0.02");
      }
      return value;
    } catch (Failure e) {
      throw e.at(option);
    }
  }

  ResultDirectory prepareOutput(String label, String mainFile) {
    return ResultDirectory.prepare(Optional.ofNullable(output), label, mainFile, force);
  }

  /** Simulates a source, writes the results and shows the summary. */
  Result simulate(Experiment experiment, TraceSource source, @Nullable Capture capture, ResultDirectory directory) {
    Interruption.stops(source);
    Result result;
    try (ProgressDisplay progress = new ProgressDisplay(source.length(), quiet)) {
      result = Methods.simulate(new Run(experiment, source, capture, progress));
    }
    Map<String, Object> fields = result.fields(ProgressDisplay.secondsSinceStart());
    if (quiet) {
      result.warnings().forEach(warning -> System.err.println("warning: " + warning));
    } else {
      System.err.println(Summary.of(new Fields(fields, "the result")));
    }
    directory.write(result, fields);
    if (!quiet) {
      System.err.println("results       " + directory.path());
    }
    return result;
  }
}
