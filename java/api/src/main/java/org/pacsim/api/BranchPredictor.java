package org.pacsim.api;

/**
 * Predicts the direction of one core's conditional branches. Selected by {@code branch.predictor}.
 */
public interface BranchPredictor {
  /** Returns whether the branch at this address will be taken. */
  boolean predict(long pc);

  /** Learns the outcome of the branch that was just predicted. */
  void update(long pc, boolean taken);

  /** Makes predictors. */
  interface Provider extends Named {
    /** Makes a predictor whose main table has this many entries, a power of two. */
    BranchPredictor create(int entries);
  }
}
