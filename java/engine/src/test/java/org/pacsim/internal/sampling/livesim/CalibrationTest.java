package org.pacsim.internal.sampling.livesim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CalibrationTest {
  @Test
  void verySlowCheckpointsDoNotHideTheOtherPhases() {
    double[] phases = {1, 1, 1, 2, 2, 2, 3, 3, 4, 100};
    int[] clusters =
        Calibration.cluster(
            IntStream.range(0, 1000)
                .mapToDouble(i -> phases[i / 100] * (1 + i % 3 / 100.0))
                .toArray());
    assertThat(Arrays.stream(clusters).distinct()).hasSize(5);
    for (int i = 1; i < clusters.length; i++) {
      assertThat(clusters[i] == clusters[i - 1])
          .isEqualTo(phases[i / 100] == phases[(i - 1) / 100]);
    }
  }

  @Test
  void checkpointsOfOneSpeedAreOneCluster() {
    assertThat(Calibration.cluster(new double[] {5, 5.05, 4.95})).containsExactly(0, 0, 0);
    assertThat(Calibration.cluster(new double[] {0, 0})).containsExactly(0, 0);
    assertThat(Calibration.cluster(new double[0])).isEmpty();
  }
}
