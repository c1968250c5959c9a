package org.pacsim.internal.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import org.pacsim.internal.results.ResultDirectory;
import org.pacsim.internal.results.Summary;
import org.pacsim.internal.sampling.Experiment;
import org.pacsim.internal.sampling.cluster.RegimenDesign;
import org.pacsim.internal.support.Directories;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.trace.capture.Capture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Designs a sampling regimen. */
@Command(
    description =
        "Rank regimens for --method cluster from one over-sample of a one-thread capture.",
    footer = {
      "",
      "Example:",
      "  pacsim regimen -d design --target-error 2%% app.cap",
      "  pacsim replay -m cluster -s cluster.regimen=design app.cap"
    })
final class RegimenCommand implements Callable<Integer> {
  @Mixin SimulationOptions options = new SimulationOptions();

  @Parameters(paramLabel = "CAPTURE", description = "A directory made by 'pacsim record -n 1'.")
  Path path = Path.of("");

  @Override
  public Integer call() {
    try (Capture capture = Capture.open(path)) {
      Experiment experiment = options.resolveFor("cluster", capture.cores());
      options.checkExecutor(experiment);
      ResultDirectory directory = options.prepareOutput(path + "-regimen", RegimenDesign.FILE);
      List<RegimenDesign.Candidate> ranked;
      try (ProgressDisplay progress =
          new ProgressDisplay(OptionalLong.of(capture.instructions()), options.quiet)) {
        RegimenDesign design =
            new RegimenDesign(
                options.newRun(experiment, capture.replay(), capture, directory.path(), progress));
        ranked = design.design();
        Directories.writeAtomically(
            directory.path().resolve(RegimenDesign.FILE),
            Json.compact(design.toJson(ranked)) + "\n");
      } finally {
        directory.discardIfEmpty();
      }
      print(ranked, directory.path());
    }
    return 0;
  }

  private void print(List<RegimenDesign.Candidate> ranked, Path directory) {
    System.out.println("rank  cluster size  clusters  instructions  mean error  worst error");
    for (int i = 0; i < ranked.size(); i++) {
      RegimenDesign.Candidate candidate = ranked.get(i);
      String errors =
          i + 1 == ranked.size()
              ? "the over-sample itself"
              : Summary.format(
                  "%10s  %11s",
                  Summary.percent(candidate.meanError(), 1),
                  Summary.percent(candidate.worstError(), 1));
      System.out.println(
          Summary.format(
              "%4d  %12d  %8d  %12d  %s",
              i + 1,
              candidate.regimen().size(),
              candidate.regimen().starts().size(),
              candidate.instructions(),
              errors));
    }
    if (ranked.size() == 1) {
      System.err.println(
          "warning: no smaller regimen passed every trial; a larger regimen.over-sample may find one");
    }
    System.out.println(
        "\nUse the first with: pacsim replay -m cluster -s cluster.regimen="
            + directory
            + " "
            + path);
  }
}
