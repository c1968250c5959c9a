package org.pacsim.internal.support;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Messages for a name that is not among those allowed. */
public final class Choices {
  private static final int MOST_LISTED = 12;

  private Choices() {}

  /** Lists the choices if they are few, and otherwise suggests the nearest. */
  public static Failure unknown(String what, String name, Collection<String> choices) {
    String start = "unknown " + what + " '" + name + "'";
    if (choices.size() <= MOST_LISTED) {
      return new Failure(start + ": choose from " + String.join(", ", choices));
    }
    LevenshteinDistance distance = LevenshteinDistance.getDefaultInstance();
    String nearest =
        Collections.min(choices, Comparator.comparing(choice -> distance.apply(name, choice)));
    return new Failure(start + ": did you mean '" + nearest + "'?");
  }
}
