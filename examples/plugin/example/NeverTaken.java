package example;

import org.pacsim.api.BranchPredictor;

/** A predictor for {@code -s branch.predictor=never-taken}. */
public final class NeverTaken implements BranchPredictor.Provider {
  @Override
  public String name() {
    return "never-taken";
  }

  @Override
  public BranchPredictor create(int entries) {
    return new BranchPredictor() {
      @Override
      public boolean predict(long pc) {
        return false;
      }

      @Override
      public void update(long pc, boolean taken) {}
    };
  }
}
