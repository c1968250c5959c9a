package org.pacsim.internal.sampling.livesim;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.sampling.Experiment;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.sampling.windows.Survey;
import org.pacsim.internal.sampling.windows.Window;
import org.pacsim.internal.sampling.windows.WindowSimulator;
import org.pacsim.internal.support.Directories;
import org.pacsim.internal.support.Fields;
import org.pacsim.internal.support.Installation;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.support.TextFiles;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Totals;
import org.pacsim.internal.trace.capture.Capture;

/**
 * LiveSim's checkpoints, clustered by their speed on a baseline machine (3.1 and 3.2). They are
 * evenly spaced along the run's critical path, so each stands for the same nominal time.
 *
 * @param span the picoseconds of that path
 * @param sleep what sleeps add to it
 */
public record Calibration(
    List<Calibration.Checkpoint> checkpoints, double span, double sleep, Totals totals) {
  /** It is part of the file's name, so a calibration of another format is simply made again. */
  private static final int FORMAT = 2;

  private static final int SEED = 1;

  /**
   * A place in the capture.
   *
   * @param span the nominal picoseconds of its window
   * @param slowness its time on the baseline over that
   * @param stands the instructions that it stands for
   */
  public record Checkpoint(
      Window window, double span, double slowness, int cluster, long stands, long marker) {}

  /** Returns the calibration that was kept for the run's capture, or makes and keeps one. */
  public static Calibration of(Run run) {
    Capture capture = run.capture().orElseThrow();
    Configuration config = run.config();
    String name =
        "livesim-"
            + FORMAT
            + "-"
            + Integer.toHexString(
                List.of(
                        capture.fingerprint(),
                        config.cores(),
                        run.experiment.roi(),
                        config.count("livesim.checkpoints"),
                        config.count("livesim.sample"),
                        config.count("livesim.detailed-warmup"))
                    .toString()
                    .hashCode())
            + ".json";
    Path beside = capture.path().resolve(name);
    Path cached = Installation.cache().resolve(name);
    for (Path file : List.of(beside, cached)) {
      if (Files.exists(file)) {
        return fromJson(Json.parse(TextFiles.read(file), file.toString()).requireFormat(FORMAT));
      }
    }
    Calibration made = make(run);
    boolean fitsBeside = Files.isWritable(capture.path());
    if (fitsBeside
        || Installation.cache().toFile().mkdirs()
        || Files.isWritable(Installation.cache())) {
      Directories.writeAtomically(fitsBeside ? beside : cached, Json.compact(made.toJson()));
    }
    return made;
  }

  private static Calibration make(Run run) {
    Configuration config = run.config();
    List<Survey.Piece> pieces =
        Survey.of(run, config.count("livesim.sample"), false, (work, starts) -> {});
    double span = pieces.stream().mapToDouble(Survey.Piece::span).sum();
    int count = span == 0 ? 0 : config.integer("livesim.checkpoints");
    List<Survey.Piece> chosen = new ArrayList<>();
    LongArrayList stands = new LongArrayList();
    double end = 0;
    long pending = 0;
    // A random place in each stretch, since a fixed one could beat with the program's own period.
    SplittableRandom random = new SplittableRandom(SEED);
    double next = random.nextDouble() * span / Math.max(1, count);
    for (Survey.Piece piece : pieces) {
      pending += piece.instructions();
      for (end += piece.span();
          chosen.size() < count && next < end;
          next = (chosen.size() + random.nextDouble()) * span / count) {
        chosen.add(piece);
        stands.add(pending);
        pending = 0;
      }
    }
    if (!chosen.isEmpty()) {
      stands.set(stands.size() - 1, stands.topLong() + pending);
    }
    List<Window> windows =
        chosen.stream()
            .map(piece -> Window.of(piece, pieces, config.count("livesim.detailed-warmup")))
            .toList();
    Run baseline = baseline(run);
    List<Measurement> measured =
        WindowSimulator.simulateAll(baseline, windows, WindowSimulator.Sleeps.LEFT_OUT);
    run.times.add(baseline.times);
    double[] slowness =
        IntStream.range(0, chosen.size())
            .mapToDouble(i -> measured.get(i).duration() / chosen.get(i).span())
            .toArray();
    int[] clusters =
        Clusters.of(slowness, chosen.stream().mapToLong(Survey.Piece::marker).toArray());
    List<Checkpoint> checkpoints =
        IntStream.range(0, chosen.size())
            .mapToObj(
                i ->
                    new Checkpoint(
                        windows.get(i),
                        chosen.get(i).span(),
                        slowness[i],
                        clusters[i],
                        stands.getLong(i),
                        chosen.get(i).marker()))
            .toList();
    return new Calibration(
        checkpoints, span, pieces.stream().mapToDouble(Survey.Piece::sleep).sum(), run.totals());
  }

  /** The baseline is always the default machine, so that no result depends on an earlier run's. */
  private static Run baseline(Run run) {
    Experiment experiment =
        new Experiment(
            "livesim",
            "mtr",
            Configuration.of(run.config().cores(), List.of()),
            List.of(),
            run.experiment.roi(),
            1,
            1,
            OptionalDouble.empty());
    Run baseline =
        new Run(experiment, run.workload.source(), run.capture().orElseThrow(), run.surroundings);
    baseline.useTotals(run.totals());
    return baseline;
  }

  private Map<String, Object> toJson() {
    return Json.object(
        "format",
        FORMAT,
        "span",
        span,
        "sleep",
        sleep,
        "totals",
        totals.toJson(),
        "checkpoints",
        checkpoints.stream()
            .map(
                c ->
                    Json.object(
                        "window",
                        c.window.toJson(),
                        "span",
                        c.span,
                        "slowness",
                        c.slowness,
                        "cluster",
                        c.cluster,
                        "stands",
                        c.stands,
                        "marker",
                        c.marker))
            .toList());
  }

  private static Calibration fromJson(Fields json) {
    return new Calibration(
        json.objects("checkpoints").stream()
            .map(
                c ->
                    new Checkpoint(
                        Window.fromJson(c.object("window")),
                        c.number("span"),
                        c.number("slowness"),
                        (int) c.whole("cluster"),
                        c.whole("stands"),
                        c.whole("marker")))
            .toList(),
        json.number("span"),
        json.number("sleep"),
        Totals.fromJson(json.object("totals")));
  }
}
