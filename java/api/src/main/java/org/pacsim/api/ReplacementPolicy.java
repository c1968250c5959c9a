package org.pacsim.api;

/**
 * Chooses what one cache evicts. Selected by {@code l1d.replacement} and its like. A slot is {@code
 * set * ways + way}.
 */
public interface ReplacementPolicy {
  /** Notes that the line in this slot was used. */
  void hit(int slot);

  /** Notes that a new line was put in this slot. */
  void filled(int slot);

  /** Returns the slot to evict among the {@code ways} full ones that start at {@code first}. */
  int victim(int first, int ways);

  /** Makes policies. */
  interface Provider extends Named {
    /** Makes the policy of a cache of this shape. */
    ReplacementPolicy create(int sets, int ways);
  }
}
