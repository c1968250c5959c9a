package org.pacsim.internal.machine.branch;

import org.pacsim.api.BranchPredictor;

/** Two-bit counters indexed by the address and the global history (McFarling, 1993). */
public final class Gshare implements BranchPredictor {
  private final Counters counters;
  private final int historyMask;
  private int history;

  Gshare(int entries, int historyBits) {
    counters = new Counters(entries);
    historyMask = (1 << historyBits) - 1;
  }

  public Counters counters() {
    return counters;
  }

  public int historyBits() {
    return Integer.bitCount(historyMask);
  }

  /** Sets the latest outcomes, the newest in the lowest bit. */
  public void setHistory(int outcomes) {
    history = outcomes;
  }

  public int index(long pc, int outcomes) {
    return ((int) (pc ^ pc >>> 14) ^ (outcomes & historyMask)) & (counters.size() - 1);
  }

  @Override
  public boolean predict(long pc) {
    return counters.isTaken(index(pc, history));
  }

  @Override
  public void update(long pc, boolean taken) {
    counters.train(index(pc, history), taken);
    history = history << 1 | (taken ? 1 : 0);
  }

  /** Registers the predictor. */
  public static final class Provider implements BranchPredictor.Provider {
    @Override
    public String name() {
      return "gshare";
    }

    @Override
    public BranchPredictor create(int entries) {
      return new Gshare(entries, Integer.numberOfTrailingZeros(entries));
    }
  }
}
