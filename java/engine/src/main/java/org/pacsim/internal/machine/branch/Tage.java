package org.pacsim.internal.machine.branch;

import org.pacsim.api.BranchPredictor;

/**
 * A small TAGE (Seznec and Michaud, 2006): a bimodal table, and tagged tables over 6, 14, 30 and 64
 * outcomes of history. The longest match predicts.
 */
public final class Tage implements BranchPredictor {
  private static final int TABLES = 4;
  private static final long[] HISTORY_MASKS = {(1L << 6) - 1, (1L << 14) - 1, (1L << 30) - 1, -1};
  private static final int MOST_CONFIDENT = 3;

  private final Counters base;
  private final int tableSize;
  private final short[] tags;

  /** From -4 to 3; taken if not negative. */
  private final byte[] counters;

  private final boolean[] useful;
  private long history;
  private int provider;
  private int providerSlot;
  private boolean prediction;

  Tage(int entries) {
    base = new Counters(entries);
    tableSize = Math.max(1, entries / 16);
    tags = new short[TABLES * tableSize];
    counters = new byte[tags.length];
    useful = new boolean[tags.length];
  }

  private long hash(long pc, int table) {
    long mixed =
        ((history & HISTORY_MASKS[table]) * 0x9E3779B97F4A7C15L + pc) * 0xD6E8FEB86659FD93L;
    return mixed ^ mixed >>> 32;
  }

  private int slot(long hash, int table) {
    return table * tableSize + ((int) (hash >>> 40) & (tableSize - 1));
  }

  private int baseIndex(long pc) {
    return (int) (pc ^ pc >>> 14) & (base.size() - 1);
  }

  @Override
  public boolean predict(long pc) {
    for (provider = TABLES - 1; provider >= 0; provider--) {
      long hash = hash(pc, provider);
      providerSlot = slot(hash, provider);
      if (tags[providerSlot] == (short) hash) {
        prediction = counters[providerSlot] >= 0;
        return prediction;
      }
    }
    prediction = base.isTaken(baseIndex(pc));
    return prediction;
  }

  @Override
  public void update(long pc, boolean taken) {
    if (provider < 0) {
      base.train(baseIndex(pc), taken);
    } else {
      int moved = counters[providerSlot] + (taken ? 1 : -1);
      counters[providerSlot] =
          (byte) Math.max(-MOST_CONFIDENT - 1, Math.min(MOST_CONFIDENT, moved));
      useful[providerSlot] = prediction == taken;
    }
    if (prediction != taken) {
      allocate(pc, taken);
    }
    history = history << 1 | (taken ? 1 : 0);
  }

  private void allocate(long pc, boolean taken) {
    for (int table = provider + 1; table < TABLES; table++) {
      long hash = hash(pc, table);
      int slot = slot(hash, table);
      if (!useful[slot]) {
        tags[slot] = (short) hash;
        counters[slot] = (byte) (taken ? 0 : -1);
        return;
      }
      useful[slot] = false;
    }
  }

  /** Registers the predictor. */
  public static final class Provider implements BranchPredictor.Provider {
    @Override
    public String name() {
      return "tage";
    }

    @Override
    public BranchPredictor create(int entries) {
      return new Tage(entries);
    }
  }
}
