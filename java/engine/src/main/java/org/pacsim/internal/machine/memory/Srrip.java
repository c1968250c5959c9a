package org.pacsim.internal.machine.memory;

import org.pacsim.api.ReplacementPolicy;

/**
 * Static re-reference interval prediction with two bits (Jaleel et al., ISCA 2010): resists scans.
 */
public final class Srrip implements ReplacementPolicy {
  private static final byte DISTANT = 3;

  private final byte[] interval;

  Srrip(int slots) {
    interval = new byte[slots];
  }

  @Override
  public void hit(int slot) {
    interval[slot] = 0;
  }

  @Override
  public void filled(int slot) {
    interval[slot] = DISTANT - 1;
  }

  @Override
  public int victim(int first, int ways) {
    while (true) {
      for (int slot = first; slot < first + ways; slot++) {
        if (interval[slot] == DISTANT) {
          return slot;
        }
      }
      for (int slot = first; slot < first + ways; slot++) {
        interval[slot]++;
      }
    }
  }

  /** Registers the policy. */
  public static final class Provider implements ReplacementPolicy.Provider {
    @Override
    public String name() {
      return "srrip";
    }

    @Override
    public ReplacementPolicy create(int sets, int ways) {
      return new Srrip(sets * ways);
    }
  }
}
