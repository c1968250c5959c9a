package org.pacsim.internal.machine.branch;

import org.pacsim.api.BranchPredictor;

/** Two-bit counters indexed by the address alone: gshare without history. */
public final class Bimodal {
  private Bimodal() {}

  /** Registers the predictor. */
  public static final class Provider implements BranchPredictor.Provider {
    @Override
    public String name() {
      return "bimodal";
    }

    @Override
    public BranchPredictor create(int entries) {
      return new Gshare(entries, 0);
    }
  }
}
