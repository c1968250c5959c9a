package org.pacsim.internal.sampling.pacsim;

import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.pacsim.api.SamplingMethod;
import org.pacsim.internal.machine.Hardware;
import org.pacsim.internal.sampling.Method;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Outcome;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.sampling.regions.Estimate;
import org.pacsim.internal.sampling.regions.Fingerprints;
import org.pacsim.internal.sampling.regions.MarkerDetector;
import org.pacsim.internal.sampling.regions.Region;
import org.pacsim.internal.sampling.regions.RegionBuilder;
import org.pacsim.internal.sampling.regions.Sample;
import org.pacsim.internal.sampling.regions.SampleRunner;
import org.pacsim.internal.sampling.regions.ThreadwiseEstimator;
import org.pacsim.internal.sampling.regions.Timeline;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Work;

/**
 * Runs a {@link SamplingMethod} that a plug-in provides, on Pac-Sim's regions and reconstruction.
 */
public final class PluginMethod implements Method {
  private static final long LONGEST_REGION = 200_000_000;

  private record View(int index, Region region, Vector signature, boolean afterGap)
      implements SamplingMethod.Region {
    @Override
    public long instructions() {
      return region.instructions();
    }

    @Override
    public double distanceTo(SamplingMethod.Region other) {
      return signature.distance(((View) other).signature);
    }
  }

  private final Run run;
  private final SamplingMethod method;
  private final SampleRunner runner;
  private final Fingerprints fingerprints = new Fingerprints(true);
  private final List<View> views = new ArrayList<>();
  private final SortedMap<Integer, Future<Measurement>> simulated = new TreeMap<>();

  public PluginMethod(Run run, SamplingMethod.Provider provider) {
    this.run = run;
    method = provider.create(run.experiment.seed());
    runner = new SampleRunner(run);
  }

  @Override
  public Outcome simulate() {
    try (runner) {
      boolean afterGap = true;
      for (Work work = run.workload.next(); work != null; ) {
        if (work.measured()) {
          work = readRegion(work, afterGap);
          afterGap = false;
        } else {
          runner.skip(work);
          work = run.workload.next();
          afterGap = true;
        }
      }
      return reconstruct();
    }
  }

  /** Returns the work after the region. */
  private @Nullable Work readRegion(Work first, boolean afterGap) {
    Hardware hardware = Hardware.of(run.config());
    RegionBuilder builder =
        new RegionBuilder(MarkerDetector.markerOf(first), hardware, fingerprints);
    long length = Math.min(LONGEST_REGION, method.nextRegionLength());
    List<Work> works = new ArrayList<>();
    Work work = first;
    do {
      works.add(builder.add(work));
      work = run.workload.next();
    } while (work != null
        && work.measured()
        && !(MarkerDetector.isMarker(work)
            && (builder.instructions() >= length
                || MarkerDetector.isTooHeavy(builder.weight(), builder.instructions()))));
    Region region = builder.build();
    View view =
        new View(views.size(), region, Signatures.sorted(region, run.config(), 0), afterGap);
    views.add(view);
    boolean detailed = method.simulates(view);
    run.progress.update(run.workload.position(), detailed ? Mode.DETAILED : Mode.FAST_FORWARD);
    if (detailed) {
      simulated.put(view.index(), runner.simulate(works, hardware));
    } else {
      works.forEach(runner::skip);
    }
    return work;
  }

  private Outcome reconstruct() {
    List<SamplingMethod.Region> measured =
        simulated.keySet().stream().<SamplingMethod.Region>map(views::get).toList();
    ThreadwiseEstimator estimator = new ThreadwiseEstimator(run.config());
    Timeline timeline = new Timeline(run.config().cores(), run.threadProgress);
    for (View view : views) {
      boolean detailed = simulated.containsKey(view.index());
      int index =
          detailed
              ? view.index()
              : measured.isEmpty() ? -1 : method.representative(view, measured).index();
      Future<Measurement> measurement = simulated.get(index);
      if (measurement == null) {
        throw new Failure(
            "--method "
                + run.experiment.method()
                + " has no simulated region to stand for region "
                + view.index());
      }
      Sample sample = new Sample(index, views.get(index).region(), runner.await(measurement));
      if (view.afterGap()) {
        timeline.breakOff();
      }
      timeline.add(
          view.region(),
          detailed
              ? Estimate.of(sample, false)
              : estimator.estimate(view.region(), List.of(sample)),
          index,
          detailed ? Mode.DETAILED : Mode.FAST_FORWARD);
    }
    return timeline.outcome();
  }
}
