package org.pacsim.internal.sampling.pacsim;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.Future;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.machine.HardwareChanges;
import org.pacsim.internal.sampling.Method;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Outcome;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.sampling.regions.Estimate;
import org.pacsim.internal.sampling.regions.Fingerprints;
import org.pacsim.internal.sampling.regions.MarkerDetector;
import org.pacsim.internal.sampling.regions.MissEstimator;
import org.pacsim.internal.sampling.regions.Region;
import org.pacsim.internal.sampling.regions.RegionBuilder;
import org.pacsim.internal.sampling.regions.Sample;
import org.pacsim.internal.sampling.regions.SampleRunner;
import org.pacsim.internal.sampling.regions.Timeline;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.threads.Measurement;
import org.pacsim.internal.threads.Pacing;
import org.pacsim.internal.threads.Work;
import org.pacsim.internal.trace.Credit;

/**
 * Pac-Sim's live sampling (Liu et al., 2023): finds regions, profiles and clusters them, predicts
 * the next one, and simulates in detail only what has not been measured.
 */
public final class PacSim implements Method {
  private record Entry(Region region, Stratum stratum, Mode mode, boolean afterGap) {}

  private record Pending(int index, boolean staggered, Future<Measurement> measurement) {}

  /** The region that the stream is in. */
  private final class Current {
    final Work first;
    final RegionBuilder builder;
    final OptionalInt predicted;
    final boolean hasDetail;
    final boolean afterGap;
    final List<Work> works = new ArrayList<>();
    double stallCycles;
    long rounds;

    Current(Work first, boolean afterGap) {
      this.first = first;
      this.afterGap = afterGap;
      long marker = MarkerDetector.markerOf(first);
      builder = new RegionBuilder(marker, changes.current(), fingerprints);
      predicted = predictor.predict(marker);
      Optional<Stratum> expected =
          predicted.isPresent()
              ? strata.find(predicted.getAsInt(), changes.current())
              : Optional.empty();
      hasDetail =
          algorithm.keepsDetail(expected) || expected.filter(leadIn::wantsDetailOf).isPresent();
    }
  }

  private final Run run;
  private final Strata strata = new Strata();
  private final Predictor predictor = new Predictor();
  private final Algorithm algorithm;
  private final MarkerDetector markers;
  private final Fingerprints fingerprints;
  private final MissEstimator misses;
  private final Clusters clusters;
  private final HardwareChanges changes;
  private final Pacing pacing;
  private final SampleRunner runner;
  private final LeadIn leadIn;
  private final List<Entry> entries = new ArrayList<>();
  private final Map<Integer, Sample> samples = new HashMap<>();
  private final Deque<Pending> pending = new ArrayDeque<>();

  /** Where the run stands by what is known so far; kept only if the hardware can change. */
  private final Timeline clock;

  private double slowness = 1;
  private int predictions;
  private int rightPredictions;

  public PacSim(Run run) {
    this.run = run;
    Configuration config = run.config();
    boolean extended = config.text("pacsim.algorithm").equals("extended");
    algorithm =
        extended ? new ExtendedAlgorithm(run.experiment, strata) : new PaperAlgorithm(strata);
    markers = new MarkerDetector(config);
    fingerprints = new Fingerprints(extended);
    misses = new MissEstimator(config);
    clusters = new Clusters(config.number("pacsim.threshold"));
    changes = new HardwareChanges(config, run.experiment.events());
    pacing = new Pacing(config);
    clock = new Timeline(config.cores());
    runner = new SampleRunner(run);
    leadIn = new LeadIn(runner);
  }

  @Override
  public Outcome simulate() {
    try (runner) {
      Current current = null;
      for (Work work = run.workload.next(); work != null; work = run.workload.next()) {
        boolean afterGap = current == null;
        if (current != null && (!work.measured() || endsBefore(current, work))) {
          close(current);
          current = null;
        }
        if (work.measured()) {
          current = current == null ? open(work, afterGap) : current;
          profile(current, work);
        } else {
          grant(Credit.untilRoiMark(work.slice()));
          misses.stallCycles(work);
          leadIn.release();
          runner.skip(work);
        }
        run.progress.update(run.workload.position(), Mode.FAST_FORWARD);
      }
      if (current != null) {
        close(current);
      }
      collect(0);
    }
    return reconstruct();
  }

  /** A change of the hardware ends a region at the next marker, so that it has only one state. */
  private boolean endsBefore(Current current, Work next) {
    RegionBuilder region = current.builder;
    return markers.endsBefore(next)
        || (MarkerDetector.isMarker(next)
            && (timeAtEndOf(region) >= changes.next()
                || (current.hasDetail
                    && MarkerDetector.isTooHeavy(region.weight(), region.instructions()))));
  }

  private double timeAtEndOf(RegionBuilder region) {
    return clock.now() + slowness * region.span() + region.sleep();
  }

  private Current open(Work first, boolean afterGap) {
    markers.start(first, run.workload.instructions());
    Current current = new Current(first, afterGap);
    if (!current.hasDetail) {
      leadIn.release();
      grant(markers.creditFrom(first));
    }
    return current;
  }

  /** A change of the hardware can end a region anywhere, so then the detail is always sent. */
  private void grant(Credit credit) {
    if (!runner.needsDetail() && !run.experiment.changesHardware()) {
      run.workload.source().grant(credit);
    }
  }

  private void profile(Current current, Work work) {
    Work simulated = current.builder.add(work);
    current.stallCycles += misses.stallCycles(work);
    current.rounds = work.round() - current.first.round() + 1;
    if (markers.extendsFor(work) && !current.hasDetail) {
      grant(markers.creditFrom(current.first));
    }
    if (current.hasDetail) {
      current.works.add(simulated);
    } else {
      runner.skip(work);
    }
  }

  /** Closes a region: learns from it, and simulates it if that is called for. */
  private void close(Current current) {
    Region region = current.builder.build();
    Vector signature = algorithm.signature(region, current.stallCycles);
    int cluster = clusters.assign(signature);
    predictor.append(region.marker(), cluster);
    predictions += current.predicted.isPresent() ? 1 : 0;
    rightPredictions += current.predicted.equals(OptionalInt.of(cluster)) ? 1 : 0;

    Stratum stratum = strata.of(cluster, region.hardware(), signature);
    stratum.regions++;
    stratum.cutSpan += markers.startsInPipeline() ? region.span() / current.rounds : 0;
    boolean staggers = leadIn.leadsInto(region, stratum);
    boolean detailed =
        algorithm.simulates(region, stratum, current.hasDetail)
            || (staggers && stratum.drift.isUntried());
    entries.add(
        new Entry(region, stratum, detailed ? Mode.DETAILED : Mode.FAST_FORWARD, current.afterGap));
    if (detailed) {
      clusters.markDetailed(cluster, signature);
      simulate(current.works, region, stratum, staggers);
    } else {
      stratum.skippedSpan += region.span();
      leadIn.skipUpToEnd(current.works, stratum);
    }
    if (run.experiment.changesHardware()) {
      advanceClock(current.builder);
    }
  }

  private void simulate(List<Work> works, Region region, Stratum stratum, boolean staggers) {
    run.progress.update(run.workload.position(), Mode.DETAILED);
    stratum.detailedRegions++;
    Future<Measurement> measurement =
        staggers
            ? runner.simulate(
                works,
                region.hardware(),
                leadIn.stagger(stratum, run.experiment.seed() + entries.size()))
            : runner.simulate(works, region.hardware());
    pending.addLast(new Pending(entries.size() - 1, staggers, measurement));
    collect(
        run.experiment.changesHardware() || run.experiment.targetError().isPresent()
            ? 0
            : runner.depth());
  }

  /** Takes in measurements in the order of their regions, until only so many are under way. */
  private void collect(int leave) {
    while (pending.size() > leave) {
      Pending oldest = pending.removeFirst();
      Entry entry = entries.get(oldest.index());
      Sample sample =
          new Sample(oldest.index(), entry.region(), runner.await(oldest.measurement()));
      samples.put(sample.index(), sample);
      entry.stratum().drift.admit(sample, oldest.staggered(), entry.stratum().samples);
      if (algorithm.followsDrift()) {
        entry.stratum().drift.lookFor(sample, run.config());
      }
      if (run.config().hasUnequalCores()) {
        pacing.learn(sample.measurement());
        pacing.apply(run.workload, changes.current());
      }
    }
  }

  private void advanceClock(RegionBuilder region) {
    boolean endedByChange = timeAtEndOf(region) >= changes.next();
    double time = append(clock, entries.size() - 1);
    if (region.span() > 0 && time > region.sleep()) {
      slowness = (time - region.sleep()) / region.span();
    }
    // A change that is due within the error of the estimate falls here, not a whole marker later.
    boolean isNearlyDue = endedByChange && changes.next() - clock.now() < time / 50;
    changes.advanceTo(
        isNearlyDue ? Math.max(changes.next(), (long) clock.now()) : (long) clock.now(),
        clock.busy());
    pacing.apply(run.workload, changes.current());
  }

  private double append(Timeline timeline, int index) {
    Entry entry = entries.get(index);
    Sample sample = samples.get(index);
    if (entry.afterGap()) {
      timeline.breakOff();
    }
    Estimate estimate =
        sample != null
            ? Estimate.of(sample, algorithm.alignsRegions())
            : algorithm.estimate(index, entry.region(), entry.stratum());
    return timeline.add(entry.region(), estimate, entry.stratum().cluster, entry.mode());
  }

  /** Every skipped region is estimated again, from all the samples of the run. */
  private Outcome reconstruct() {
    Timeline timeline = new Timeline(run.config().cores(), run.threadProgress);
    timeline.countAsDetailed(leadIn.simulated());
    long unmeasured = 0;
    for (int index = 0; index < entries.size(); index++) {
      append(timeline, index);
      unmeasured +=
          entries.get(index).stratum().samples.isEmpty()
              ? entries.get(index).region().instructions()
              : 0;
    }
    return timeline
        .outcome()
        .with(
            algorithm.halfWidth(),
            Json.object(
                "regions",
                entries.size(),
                "detailed_regions",
                samples.size(),
                "lead_in_instructions",
                leadIn.simulated(),
                "clusters",
                clusters.count(),
                "predictions",
                predictions,
                "predictor_accuracy",
                predictions == 0 ? null : (double) rightPredictions / predictions,
                "instructions_in_unmeasured_clusters",
                unmeasured));
  }
}
