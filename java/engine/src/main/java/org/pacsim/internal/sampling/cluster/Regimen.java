package org.pacsim.internal.sampling.cluster;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Fields;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.support.TextFiles;

/** Which instructions a cluster sample measures: clusters of one size, at rising starts. */
public record Regimen(long size, List<Long> starts) {
  static final int FORMAT = 1;

  /** Places clusters so that none overlap; as many as fit, if not all do. */
  static Regimen place(
      long total, long size, long count, boolean systematic, SplittableRandom random) {
    long places = (total + size - 1) / size;
    if (count >= places) {
      return new Regimen(
          size, LongStream.range(0, places).map(place -> place * size).boxed().toList());
    }
    double period = (double) places / count;
    double phase = random.nextDouble();
    LongStream chosen =
        systematic
            ? LongStream.range(0, count).map(i -> (long) ((i + phase) * period))
            : random.longs(0, places).distinct().limit(count).sorted();
    return new Regimen(size, chosen.map(place -> place * size).boxed().toList());
  }

  /** Reads one of the ranked candidates that {@code pacsim regimen} wrote. */
  static Regimen read(Path place, int rank, long total) {
    Path file = Files.isDirectory(place) ? place.resolve(RegimenDesign.FILE) : place;
    Fields json = Json.parse(TextFiles.read(file), file.toString()).requireFormat(FORMAT);
    List<Fields> candidates = json.objects("candidates");
    if (rank > candidates.size()) {
      throw new Failure(
          "cluster.rank is "
              + rank
              + ", but "
              + file
              + " lists "
              + candidates.size()
              + " regimens");
    }
    // Two recordings of a program differ by a few instructions.
    if (Math.abs(json.number("instructions") - total) > 0.001 * total) {
      throw new Failure(
          file
              + " was designed for a run of "
              + json.whole("instructions")
              + " instructions, and this one has "
              + total);
    }
    Fields chosen = candidates.get(rank - 1);
    return new Regimen(
        Math.max(1, chosen.whole("size")),
        chosen.list("starts", Number.class).stream().map(Number::longValue).sorted().toList());
  }
}
