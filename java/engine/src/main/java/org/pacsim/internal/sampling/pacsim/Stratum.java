package org.pacsim.internal.sampling.pacsim;

import java.util.ArrayList;
import java.util.List;
import org.pacsim.internal.machine.Hardware;
import org.pacsim.internal.sampling.regions.Sample;
import org.pacsim.internal.support.Vector;

/** The regions of one cluster under one state of the hardware. */
final class Stratum {
  /** More samples than this add little to a region's estimate but its cost. */
  private static final int MOST_USED = 32;

  final int cluster;
  final Hardware hardware;

  /** The signature of its first region. */
  final Vector signature;

  /** In the order of the run; those still being simulated are not here yet. */
  final List<Sample> samples = new ArrayList<>();

  final Drift drift = new Drift();

  int regions;
  int detailedRegions;

  /** The nominal picoseconds of the regions that were skipped. */
  double skippedSpan;

  /** The nominal picoseconds of one round for each region that starts inside a pipeline. */
  double cutSpan;

  Stratum(int cluster, Hardware hardware, Vector signature) {
    this.cluster = cluster;
    this.hardware = hardware;
    this.signature = signature;
  }

  /** Returns the samples that lie nearest in the run to a region. */
  List<Sample> samplesAround(int region) {
    int first = 0;
    while (first + MOST_USED < samples.size()
        && samples.get(first + MOST_USED).index() - region < region - samples.get(first).index()) {
      first++;
    }
    return samples.subList(first, Math.min(samples.size(), first + MOST_USED));
  }
}
