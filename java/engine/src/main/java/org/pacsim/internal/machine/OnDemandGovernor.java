package org.pacsim.internal.machine;

import org.pacsim.api.Governor;

/**
 * Like Linux's ondemand: a busy core goes to its full frequency, and any other to the lowest of
 * half, three quarters and full speed that would leave it some headroom.
 */
public final class OnDemandGovernor implements Governor {
  private static final double BUSY = 0.8;

  @Override
  public void adjust(Chip chip) {
    for (int core = 0; core < chip.cores(); core++) {
      double nominal = chip.nominalFrequency(core);
      double load = chip.utilization(core);
      double needed = load > BUSY ? 1 : load / BUSY * chip.frequency(core) / nominal;
      chip.setFrequency(core, nominal * (needed <= 0.5 ? 0.5 : needed <= 0.75 ? 0.75 : 1));
    }
  }

  /** Registers the governor. */
  public static final class Provider implements Governor.Provider {
    @Override
    public String name() {
      return "ondemand";
    }

    @Override
    public Governor create() {
      return new OnDemandGovernor();
    }
  }
}
