package org.pacsim.internal.threads;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pacsim.internal.support.Fields;
import org.pacsim.internal.support.Json;

/**
 * What a whole stream holds, whatever the machine.
 *
 * @param instructions those in the region of interest
 */
public record Totals(
    long instructions,
    boolean sawRoi,
    List<Totals.OfThread> threads,
    Map<Totals.Remark, Long> remarks) {
  /** One thread's part, and the core on which it was placed. */
  public record OfThread(int id, long instructions, long spinInstructions, int core) {}

  /** Things that the stream shows were left out or approximated. */
  public enum Remark {
    FORKED_CHILD,
    UNREADABLE_MARK,
    EXPIRED_TIMER,
    OUTSIDE_WAIT,
    DELAY_LOOP
  }

  public long count(Remark remark) {
    return remarks.getOrDefault(remark, 0L);
  }

  /** Returns each thread's core. */
  public Map<Integer, Integer> placement() {
    return threads.stream().collect(Collectors.toMap(OfThread::id, OfThread::core));
  }

  public Map<String, Object> toJson() {
    return Json.object(
        "instructions",
        instructions,
        "saw_roi",
        sawRoi,
        "remarks",
        remarks,
        "threads",
        threads.stream()
            .map(
                t ->
                    Json.object(
                        "id",
                        t.id,
                        "instructions",
                        t.instructions,
                        "spin",
                        t.spinInstructions,
                        "core",
                        t.core))
            .toList());
  }

  public static Totals fromJson(Fields json) {
    Map<Remark, Long> remarks = new EnumMap<>(Remark.class);
    Fields counts = json.object("remarks");
    Stream.of(Remark.values())
        .filter(remark -> counts.has(remark.name()))
        .forEach(remark -> remarks.put(remark, counts.whole(remark.name())));
    return new Totals(
        json.whole("instructions"),
        json.flag("saw_roi"),
        json.objects("threads").stream()
            .map(
                t ->
                    new OfThread(
                        (int) t.whole("id"),
                        t.whole("instructions"),
                        t.whole("spin"),
                        (int) t.whole("core")))
            .toList(),
        remarks);
  }
}
