package org.pacsim.internal.sampling;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.threads.Workload;
import org.pacsim.internal.trace.TraceSource;
import org.pacsim.internal.trace.capture.Capture;
import org.pacsim.internal.warmup.Warmup;

/** One simulation under way: what a method needs, and what it leaves for the result. */
public final class Run {
  public final Experiment experiment;
  public final Progress progress;
  public final HostTimes times = new HostTimes();
  public final Workload workload;
  private final @Nullable Capture capture;
  private final List<String> warnings = new ArrayList<>();
  private final Map<String, String> files = new TreeMap<>();

  /** Takes the capture that the source reads, if it reads one. */
  public Run(Experiment experiment, TraceSource source, @Nullable Capture capture, Progress progress) {
    this.experiment = experiment;
    this.capture = capture;
    this.progress = progress;
    workload = new Workload(source, experiment.config().cores(), experiment.roi());
  }

  public Configuration config() {
    return experiment.config();
  }

  public Optional<Capture> capture() {
    return Optional.ofNullable(capture);
  }

  public Warmup newWarmup() {
    return Warmup.named(experiment.warmup(), config());
  }

  public void warn(String warning) {
    warnings.add(warning);
  }

  public List<String> warnings() {
    return warnings;
  }

  /** Adds a file to the results. */
  public void addFile(String name, String text) {
    files.put(name, text);
  }

  public Map<String, String> files() {
    return files;
  }
}
