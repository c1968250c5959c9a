package org.pacsim.internal.cli;

import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.pacsim.internal.results.ResultDirectory;
import org.pacsim.internal.sampling.Experiment;
import org.pacsim.internal.trace.capture.Capture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Simulates a capture. */
@Command(
    description = "Simulate a capture.",
    footer = {"", "Example:", "  pacsim replay -m full -s core.rob=256 -d out app.cap"})
final class ReplayCommand implements Callable<Integer> {
  @Mixin SimulationOptions options = new SimulationOptions();

  @Parameters(paramLabel = "CAPTURE", description = "A directory made by 'pacsim record'.")
  Path path = Path.of("");

  @Override
  public Integer call() {
    try (Capture capture = Capture.open(path)) {
      Experiment experiment = options.resolve(capture.cores());
      options.checkExecutor(experiment);
      ResultDirectory directory = options.prepareOutput(path.toString(), ResultDirectory.RESULT);
      try {
        options.simulate(experiment, capture.replay(), capture, directory);
      } finally {
        directory.discardIfEmpty();
      }
    }
    return 0;
  }
}
