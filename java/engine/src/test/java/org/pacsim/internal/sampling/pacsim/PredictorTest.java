package org.pacsim.internal.sampling.pacsim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PredictorTest {
  private final Predictor predictor = new Predictor();

  private void append(long marker, int... clusters) {
    IntStream.of(clusters).forEach(cluster -> predictor.append(marker, cluster));
  }

  /** The example of the paper's figure 4. */
  @Test
  void theLongestMatchingHistoryPredicts() {
    append(2, 1, 2, 3, 3, 2, 3, 3);
    assertThat(predictor.predict(2)).hasValue(2);
  }

  @Test
  void aNewMarkerOrANewHistoryPredictsNothing() {
    append(1, 5, 5, 5);
    assertThat(predictor.predict(2)).isEmpty();
    append(1, 6);
    assertThat(predictor.predict(1)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"15,1", "18,0"})
  void theEndOfARunIsForeseenOnlyWithinSixteenRegions(int run, int predicted) {
    for (int lap = 0; lap < 3; lap++) {
      append(0, new int[run]);
      append(0, 1);
    }
    append(0, new int[run]);
    assertThat(predictor.predict(0)).hasValue(predicted);
  }
}
