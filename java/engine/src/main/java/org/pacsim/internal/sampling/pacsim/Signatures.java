package org.pacsim.internal.sampling.pacsim;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.sampling.regions.Fingerprints;
import org.pacsim.internal.sampling.regions.Region;
import org.pacsim.internal.sampling.regions.RegionBuilder;
import org.pacsim.internal.sampling.regions.ThreadwiseEstimator;
import org.pacsim.internal.support.Vector;

/** Makes the vectors by which regions are clustered. */
final class Signatures {
  /** Makes a tenth more time for data count as the default threshold. */
  private static final double DATA_WEIGHT = 0.5;

  private static final double COLD_DISTANCE = 10;

  private static final int PER_THREAD = Fingerprints.DIMENSIONS + 2;

  /** Any fixed direction that unlike threads are unlikely to share. */
  private static final Vector SORTING =
      Vector.of(new SplittableRandom(1).doubles(PER_THREAD, 0.2, 1).toArray());

  private Signatures() {}

  /** Sets the first region apart: it finds predictors, TLBs and instruction caches empty. */
  static Vector cold(Vector signature) {
    double[] values = signature.toArray();
    values[values.length - 1] += COLD_DISTANCE;
    return Vector.of(values);
  }

  /** The paper's: every active thread's unit vector, in the place of its core. */
  static Vector concatenated(Region region) {
    double[] signature =
        new double[region.hardware().frequencies().size() * Fingerprints.DIMENSIONS];
    long most = region.mostInstructions();
    for (Region.Strand thread : region.threads()) {
      for (int i = 0; thread.instructions() * 100 > most && i < Fingerprints.DIMENSIONS; i++) {
        signature[thread.core() * Fingerprints.DIMENSIONS + i] += thread.direction().get(i);
      }
    }
    return Vector.of(signature);
  }

  /**
   * Weighs each thread by how busy it is, and sorts the threads by what they do, so that it does
   * not matter which took which task. The last value says what the region's data costs.
   */
  static Vector sorted(Region region, Configuration config, double stallCycles) {
    List<Vector> parts = new ArrayList<>();
    for (Region.Strand thread : region.threads()) {
      double[] part = Arrays.copyOf(thread.direction().toArray(), PER_THREAD);
      part[Fingerprints.DIMENSIONS] = 1;
      part[Fingerprints.DIMENSIONS + 1] =
          config.hasUnequalCores() ? Math.log1p(config.firstCoreLike(thread.core())) : 0;
      parts.add(Vector.of(part).times(ThreadwiseEstimator.share(region, thread)));
    }
    parts.sort(
        Comparator.comparingDouble(
            part -> -part.dot(SORTING) - 4 * part.get(Fingerprints.DIMENSIONS)));
    int cores = config.cores();
    double[] signature = new double[cores * PER_THREAD + 1];
    for (int i = 0; i < parts.size(); i++) {
      // Threads that share cores are spread evenly over all of them.
      for (int slot = 0; slot < cores; slot++) {
        double weight = region.coupled() ? 1.0 / cores : slot == i % cores ? 1 : 0;
        for (int j = 0; weight > 0 && j < PER_THREAD; j++) {
          signature[slot * PER_THREAD + j] += weight * parts.get(i).get(j);
        }
      }
    }
    double[] unit = Vector.of(signature).unit().toArray();
    unit[unit.length - 1] =
        DATA_WEIGHT
            * Math.log(
                RegionBuilder.NOMINAL_CPI + stallCycles / Math.max(1, region.instructions()));
    return Vector.of(unit);
  }
}
