package org.pacsim.internal.results;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.pacsim.internal.config.Keys;
import org.pacsim.internal.sampling.ThreadProgress;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.support.TextFiles;

/**
 * How far the threads of one run lead or lag those of another when both have run the same number of
 * instructions in all (the thesis, 5.1.4). At each point the skews sum to zero.
 *
 * @param mean the mean magnitude over points and threads, in instructions
 */
record ThreadSkew(double mean, double largest, int thread) {
  static Optional<ThreadSkew> between(Path reference, Path other) {
    return of(read(reference), read(other));
  }

  private static List<double[]> read(Path directory) {
    Path file = directory.resolve(ThreadProgress.FILE);
    return !Files.exists(file)
        ? List.of()
        : Json.parse(TextFiles.read(file), file.toString())
            .requireFormat(ThreadProgress.FORMAT)
            .objects("points")
            .stream()
            .map(point -> Arrays.copyOf(point.numbers("threads"), Keys.MAX_CORES))
            .toList();
  }

  /** Takes each run's instructions by thread at rising points, and interpolates the reference's. */
  static Optional<ThreadSkew> of(List<double[]> reference, List<double[]> other) {
    double sum = 0;
    int count = 0;
    double largest = 0;
    int thread = 0;
    int after = 1;
    for (double[] point : other) {
      double total = total(point);
      while (after < reference.size() && total(reference.get(after)) < total) {
        after++;
      }
      if (after >= reference.size() || total(reference.get(after - 1)) > total) {
        continue;
      }
      double[] low = reference.get(after - 1);
      double[] high = reference.get(after);
      double share = (total - total(low)) / Math.max(1, total(high) - total(low));
      for (int id = 0; id < point.length; id++) {
        double skew = point[id] - (low[id] + share * (high[id] - low[id]));
        sum += Math.abs(skew);
        count += point[id] + high[id] > 0 ? 1 : 0;
        if (Math.abs(skew) > Math.abs(largest)) {
          largest = skew;
          thread = id;
        }
      }
    }
    return count == 0
        ? Optional.empty()
        : Optional.of(new ThreadSkew(sum / count, largest, thread));
  }

  private static double total(double[] point) {
    return Arrays.stream(point).sum();
  }
}
