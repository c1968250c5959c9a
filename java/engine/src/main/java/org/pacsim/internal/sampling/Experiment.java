package org.pacsim.internal.sampling;

import java.util.List;
import java.util.OptionalDouble;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.config.EventsFile;
import org.pacsim.internal.config.Keys;

/**
 * Everything that decides a result, besides the program.
 *
 * @param targetError the half-width wanted of the 95% interval, as a share of the runtime
 */
public record Experiment(String method, String warmup, Configuration config, List<EventsFile.Change> events,
    boolean roi, long seed, int jobs, OptionalDouble targetError) {
  public Experiment on(Configuration other) {
    return new Experiment(method, warmup, other, events, roi, seed, jobs, targetError);
  }

  public boolean changesHardware() {
    return !events.isEmpty() || !config.text("governor.policy").equals(Keys.NONE);
  }
}
