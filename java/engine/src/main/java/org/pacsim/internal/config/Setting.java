package org.pacsim.internal.config;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pacsim.internal.support.Failure;

/**
 * A checked value for a key, perhaps for a range of cores only.
 *
 * @param firstCore -1 when the setting is for the whole machine
 */
public record Setting(String key, int firstCore, int lastCore, String value) {
  private static final Pattern FOR_CORES =
      Pattern.compile("core\\.(\\d{1,4})(?:-(\\d{1,4}))?\\.(.*)");

  /** Checks a key, as in {@code core.4-7.frequency}, and its value. */
  public static Setting of(String name, String value) {
    String key = name.strip().toLowerCase(Locale.ROOT).replace('_', '-');
    int first = -1;
    int last = -1;
    Matcher range = FOR_CORES.matcher(key);
    if (range.matches()) {
      first = Integer.parseInt(range.group(1));
      last = range.group(2) == null ? first : Integer.parseInt(range.group(2));
      key = "core." + range.group(3);
      if (last < first) {
        throw new Failure(name + ": the range of cores runs backwards");
      }
    }
    Key known = Keys.named(key);
    try {
      return new Setting(key, first, last, known.normalize(value));
    } catch (Failure e) {
      throw e.at(name.strip());
    }
  }

  /** Parses {@code KEY=VALUE}. */
  public static Setting parse(String assignment) {
    int equals = assignment.indexOf('=');
    if (equals < 0) {
      throw new Failure("'" + assignment + "' is not of the form KEY=VALUE");
    }
    return of(assignment.substring(0, equals), assignment.substring(equals + 1));
  }

  public boolean isForSomeCores() {
    return firstCore >= 0;
  }

  public boolean covers(int core) {
    return !isForSomeCores() || (core >= firstCore && core <= lastCore);
  }

  public double number() {
    return ((Key.Quantity) Keys.named(key)).unit().parse(value);
  }

  /** Returns the key as users write it. */
  public String name() {
    return isForSomeCores()
        ? "core." + firstCore + "-" + lastCore + key.substring("core".length())
        : key;
  }

  /** Refuses a range of cores that the machine lacks. */
  public void requireCores(int cores) {
    if (lastCore >= cores) {
      throw new Failure(name() + ": the machine has only cores 0 to " + (cores - 1));
    }
  }
}
