package org.pacsim.internal.sampling.livesim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ClustersTest {
  private static int[] inOneLoop(double[] slowness) {
    return Clusters.of(slowness, new long[slowness.length]);
  }

  @Test
  void longLoopsOfOneSpeedAreApartAndShortOnesTogether() {
    double[] slowness = new double[100];
    Arrays.fill(slowness, 4);
    long[] loops = IntStream.range(0, 100).mapToLong(i -> i < 60 ? 0 : i < 90 ? 1 : i).toArray();
    assertThat(Clusters.of(slowness, loops))
        .containsExactly(IntStream.range(0, 100).map(i -> i < 60 ? 0 : i < 90 ? 1 : 2).toArray());
  }

  @Test
  void verySlowCheckpointsDoNotHideTheOtherPhases() {
    double[] phases = {1, 1, 1, 2, 2, 2, 3, 3, 4, 100};
    int[] clusters =
        inOneLoop(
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
    assertThat(inOneLoop(new double[] {5, 5.05, 4.95})).containsExactly(0, 0, 0);
    assertThat(inOneLoop(new double[] {0, 0})).containsExactly(0, 0);
    assertThat(inOneLoop(new double[0])).isEmpty();
  }
}
