package org.pacsim.internal.results;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

/** Skews between runs that are given as each thread's instructions at some points. */
class ThreadSkewTest {
  private static final List<double[]> IN_STEP =
      List.of(new double[] {0, 0, 0}, new double[] {100, 100, 100});

  @Test
  void threadsAreComparedWhenAllTogetherHaveRunAsMuch() {
    // At 150 instructions in all, each of the reference's threads has run 50.
    assertThat(ThreadSkew.of(IN_STEP, List.of(new double[] {65, 55, 30})))
        .contains(new ThreadSkew((15 + 5 + 20) / 3.0, -20, 2));
  }

  @Test
  void aRunHasNoSkewAgainstItself() {
    assertThat(ThreadSkew.of(IN_STEP, IN_STEP)).contains(new ThreadSkew(0, 0, 0));
  }

  @Test
  void pointsPastTheReferenceSayNothing() {
    assertThat(ThreadSkew.of(IN_STEP, List.of(new double[] {200, 100, 100}))).isEmpty();
  }
}
