package org.pacsim.internal.sampling.pacsim;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.pacsim.internal.machine.Hardware;
import org.pacsim.internal.support.Vector;

/** Every stratum so far. */
final class Strata {
  private record Id(int cluster, Hardware hardware) {}

  private final Map<Id, Stratum> all = new LinkedHashMap<>();

  Collection<Stratum> all() {
    return all.values();
  }

  Stratum of(int cluster, Hardware hardware, Vector signature) {
    return all.computeIfAbsent(
        new Id(cluster, hardware), id -> new Stratum(cluster, hardware, signature));
  }

  Optional<Stratum> find(int cluster, Hardware hardware) {
    return Optional.ofNullable(all.get(new Id(cluster, hardware)));
  }

  /**
   * Returns the most similar stratum that a test accepts, with the same hardware if there is one.
   */
  Optional<Stratum> nearest(Stratum to, Predicate<Stratum> accepts) {
    Stratum best = null;
    double least = Double.MAX_VALUE;
    for (Stratum other : all.values()) {
      if (accepts.test(other)) {
        double distance = distance(to, other);
        if (distance < least) {
          least = distance;
          best = other;
        }
      }
    }
    return Optional.ofNullable(best);
  }

  Optional<Stratum> nearestMeasured(Stratum to) {
    return to.samples.isEmpty() ? nearest(to, other -> !other.samples.isEmpty()) : Optional.of(to);
  }

  /** Other hardware counts as much as other code. */
  static double distance(Stratum a, Stratum b) {
    return a.signature.distance(b.signature) + (a.hardware.equals(b.hardware) ? 0 : 1);
  }
}
