package org.pacsim.internal.warmup;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReverseBranchesTest {
  private static int forwards(int state, List<Boolean> outcomes) {
    for (boolean taken : outcomes) {
      state = Math.max(0, Math.min(3, state + (taken ? 1 : -1)));
    }
    return state;
  }

  @Property(seed = "1", tries = 300)
  void aCounterIsInferredWithinTheStatesThatItCouldBeIn(
      @ForAll @Size(max = 8) List<Boolean> outcomes,
      @ForAll @IntRange(min = 0, max = 3) int stale) {
    int mapping = ReverseBranches.UNCHANGED;
    for (int i = outcomes.size() - 1; i >= 0; i--) {
      mapping = ReverseBranches.precededBy(mapping, outcomes.get(i));
    }
    assertThat(ReverseBranches.infer(mapping, stale))
        .isBetween(forwards(0, outcomes), forwards(3, outcomes));
  }

  @Test
  void callsThatHaveReturnedLeaveNothingOnTheStack() {
    // In program order: call 1, call 2, return, call 3, call 4, return
    assertThat(ReverseBranches.returnStack(List.of(0L, 4L, 3L, 0L, 2L, 1L), 16))
        .containsExactly(1L, 3L);
  }

  /** The cases of the thesis's figure 8. Outcomes are newest first, and the stale value is 2. */
  @ParameterizedTest
  @CsvSource({"TTT, 3", "NNN, 0", "NTTT, 2", "TTNNN, 2", "N, 1", "T, 2", "TT, 2", "NN, 1", "'', 2"})
  void aReverseHistoryGivesTheExactTheWeakOrTheMiddleState(String newestFirst, int expected) {
    int mapping = ReverseBranches.UNCHANGED;
    for (char outcome : newestFirst.toCharArray()) {
      mapping = ReverseBranches.precededBy(mapping, outcome == 'T');
    }
    assertThat(ReverseBranches.infer(mapping, 2)).isEqualTo(expected);
  }
}
