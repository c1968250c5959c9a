package org.pacsim.internal.sampling.windows;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.pacsim.internal.support.Fields;
import org.pacsim.internal.support.Json;

/**
 * Slices of a capture to simulate on their own, by their numbers.
 *
 * @param lead where the detailed warm-up starts, at or before the first
 * @param end the one after the last
 */
public record Window(long lead, long first, long end) {
  /** Returns the window of a stretch, with the pieces before it that hold some instructions. */
  public static Window of(Survey.Piece stretch, List<Survey.Piece> pieces, long leadInstructions) {
    int index =
        Collections.binarySearch(pieces, stretch, Comparator.comparingLong(Survey.Piece::first));
    for (long instructions = 0;
        instructions < leadInstructions && !pieces.get(index).afterGap(); ) {
      instructions += pieces.get(--index).instructions();
    }
    return new Window(pieces.get(index).first(), stretch.first(), stretch.end());
  }

  public Map<String, Object> toJson() {
    return Json.object("lead", lead, "first", first, "end", end);
  }

  public static Window fromJson(Fields json) {
    return new Window(json.whole("lead"), json.whole("first"), json.whole("end"));
  }
}
