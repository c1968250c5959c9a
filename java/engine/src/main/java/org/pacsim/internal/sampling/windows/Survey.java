package org.pacsim.internal.sampling.windows;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.machine.Hardware;
import org.pacsim.internal.sampling.Mode;
import org.pacsim.internal.sampling.Run;
import org.pacsim.internal.sampling.regions.Estimate;
import org.pacsim.internal.sampling.regions.Fingerprints;
import org.pacsim.internal.sampling.regions.MarkerDetector;
import org.pacsim.internal.sampling.regions.Region;
import org.pacsim.internal.sampling.regions.RegionBuilder;
import org.pacsim.internal.sampling.regions.Timeline;
import org.pacsim.internal.threads.Work;

/** A first pass over a capture, which cuts it into small pieces that start at markers. */
public final class Survey {
  /**
   * A stretch of slices. Times are in picoseconds at the nominal speed.
   *
   * @param span its critical path
   * @param sleep what sleeps add to that
   * @param afterGap whether a region of interest starts with it
   */
  public record Piece(
      long first,
      long end,
      long instructions,
      double span,
      double sleep,
      long marker,
      boolean afterBarrier,
      boolean afterGap) {
    /** Returns this piece with the next. */
    public Piece plus(Piece next) {
      return new Piece(
          first,
          next.end,
          instructions + next.instructions,
          span + next.span,
          sleep + next.sleep,
          marker,
          afterBarrier,
          afterGap);
    }

    public boolean startsInterval() {
      return afterBarrier || afterGap;
    }
  }

  private final Fingerprints fingerprints = new Fingerprints(true);
  private final Hardware hardware;
  private final Timeline timeline;
  private final List<Piece> pieces = new ArrayList<>();
  private @Nullable RegionBuilder builder;
  private Piece opening = new Piece(0, 0, 0, 0, 0, 0, false, true);

  private Survey(Run run) {
    hardware = Hardware.of(Configuration.of(run.config().cores(), List.of()));
    timeline = new Timeline(run.config().cores());
  }

  /**
   * Reads the run's workload. A piece ends at the first marker after some instructions, and at
   * every barrier if asked. A listener hears of each work, and whether it starts an inter-barrier
   * region.
   */
  public static List<Piece> of(
      Run run, long instructions, boolean atBarriers, BiConsumer<Work, Boolean> listener) {
    Survey survey = new Survey(run);
    long last = 0;
    for (Work work = run.workload.next(); work != null; work = run.workload.next()) {
      listener.accept(work, survey.add(work, instructions, atBarriers));
      last = work.slice().number;
      run.progress.update(run.workload.position(), Mode.FAST_FORWARD);
    }
    run.failIfStopped();
    survey.close(last + 1);
    return survey.pieces;
  }

  /** Joins the pieces between barriers, and then intervals until they have some instructions. */
  public static List<Piece> intervals(List<Piece> pieces, long leastInstructions) {
    List<Piece> intervals = new ArrayList<>();
    for (Piece piece : pieces) {
      int last = intervals.size() - 1;
      if (piece.afterGap()
          || (piece.afterBarrier() && intervals.get(last).instructions() >= leastInstructions)) {
        intervals.add(piece);
      } else {
        intervals.set(last, intervals.get(last).plus(piece));
      }
    }
    return intervals;
  }

  private boolean add(Work work, long instructions, boolean atBarriers) {
    boolean afterGap = builder == null;
    boolean afterBarrier = atBarriers && work.afterBarrier();
    if (builder != null
        && (!work.measured()
            || afterBarrier
            || (MarkerDetector.isMarker(work) && builder.instructions() >= instructions))) {
      close(work.slice().number);
    }
    if (!work.measured()) {
      return false;
    }
    if (builder == null) {
      opening =
          new Piece(
              work.slice().number,
              0,
              0,
              0,
              0,
              MarkerDetector.markerOf(work),
              afterBarrier,
              afterGap);
      builder = new RegionBuilder(opening.marker(), hardware, fingerprints);
    }
    builder.add(work);
    return afterGap || afterBarrier;
  }

  private void close(long end) {
    if (builder != null) {
      Region region = builder.build();
      if (opening.afterGap()) {
        timeline.breakOff();
      }
      boolean sleeps =
          region.threads().stream().anyMatch(thread -> thread.sleep() + thread.leadingSleep() > 0);
      double time = timeline.add(region, Estimate.nominal(region), -1, Mode.FAST_FORWARD);
      pieces.add(
          new Piece(
              opening.first(),
              end,
              region.instructions(),
              region.span(),
              sleeps ? Math.max(0, time - region.span()) : 0,
              opening.marker(),
              opening.afterBarrier(),
              opening.afterGap()));
      builder = null;
    }
  }
}
