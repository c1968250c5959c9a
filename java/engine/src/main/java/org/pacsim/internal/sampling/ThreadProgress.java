package org.pacsim.internal.sampling;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.pacsim.internal.config.Keys;
import org.pacsim.internal.support.Json;

/** How far each thread had come at some points of a run: what thread skew is measured from. */
public final class ThreadProgress {
  public static final String FILE = "progress.json";
  public static final int FORMAT = 1;
  private static final int MOST_POINTS = 2000;

  private final List<long[]> points = new ArrayList<>();
  private long spacing = 100_000;
  private long next;

  /** Returns whether a point is due after so many instructions in all. */
  public boolean isDue(long total) {
    return total >= next;
  }

  /** Adds a point, by thread id. Only as many threads as there can be cores are followed. */
  public void add(Map<Integer, Long> instructions) {
    long[] point =
        new long
            [Math.min(
                Keys.MAX_CORES,
                instructions.keySet().stream().mapToInt(id -> id + 1).max().orElse(0))];
    Arrays.setAll(point, id -> instructions.getOrDefault(id, 0L));
    points.add(point);
    if (points.size() == MOST_POINTS) {
      List<long[]> kept =
          IntStream.range(0, MOST_POINTS / 2).mapToObj(i -> points.get(2 * i + 1)).toList();
      points.clear();
      points.addAll(kept);
      spacing *= 2;
    }
    next = instructions.values().stream().mapToLong(Long::longValue).sum() + spacing;
  }

  public Map<String, Object> toJson() {
    return Json.object(
        "format",
        FORMAT,
        "points",
        points.stream()
            .filter(point -> point.length > 1)
            .map(point -> Json.object("threads", Arrays.stream(point).boxed().toList()))
            .toList());
  }
}
