package org.pacsim.internal.benchmarks;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.pacsim.internal.sampling.pacsim.Clusters;
import org.pacsim.internal.sampling.pacsim.Predictor;
import org.pacsim.internal.sampling.regions.Fingerprints;
import org.pacsim.internal.support.Vector;

/** What clustering and prediction cost for one region of a run with 200 phases on 8 threads. */
@OperationsPerInvocation(PerRegion.REGIONS)
public class PerRegion extends Defaults {
  static final int REGIONS = 2000;
  private static final int PHASES = 200;

  private final SplittableRandom random = new SplittableRandom(1);
  private final List<Vector> phases =
      Stream.generate(() -> Vector.of(random.doubles(8 * Fingerprints.DIMENSIONS).toArray()).unit())
          .limit(PHASES)
          .toList();

  @Benchmark
  public int clustering() {
    Clusters clusters = new Clusters(0.05);
    for (int region = 0; region < REGIONS; region++) {
      clusters.assign(phases.get(region % PHASES));
    }
    return clusters.count();
  }

  @Benchmark
  public int trie() {
    Predictor predictor = new Predictor();
    int sum = 0;
    for (int region = 0; region < REGIONS; region++) {
      sum += predictor.predict(region % 10).orElse(0);
      predictor.append(region % 10, region % PHASES);
    }
    return sum;
  }
}
