package org.pacsim.internal.sampling.timed;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.pacsim.internal.support.Vector;

class DoubtsTest {
  private static Vector code(double first, double second) {
    double[] bins = new double[CodeMix.BINS];
    bins[0] = first;
    bins[1] = second;
    return Vector.of(bins);
  }

  /** Every interval runs 100 instructions of the first loop, at one cycle each. */
  private static List<String> warningsAbout(Vector eachGap) {
    Speeds.Prediction predicted =
        new Speeds.Prediction(Map.of(), new Speeds.Speed(1, Vector.of(1)), Vector.of(), code(1, 0));
    Doubts doubts = new Doubts();
    for (int i = 0; i < 20; i++) {
      doubts.addInterval(1, 100);
      doubts.addGap(900, eachGap, predicted);
    }
    return doubts.warnings(20_000);
  }

  @Test
  void gapsThatRunWhatTheIntervalsRunAreTrusted() {
    assertThat(warningsAbout(code(900, 0))).isEmpty();
  }

  @Test
  void aLoopThatNoIntervalSeesIsReportedWithItsShare() {
    assertThat(warningsAbout(code(600, 300)))
        .singleElement()
        .asString()
        .startsWith("30% of the instructions");
  }
}
