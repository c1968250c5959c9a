package org.pacsim.internal.sampling.pacsim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.pacsim.internal.support.Vector;

class ClustersTest {
  @Property(seed = "1", tries = 30)
  void theTriangleInequalityChangesNoAssignment(@ForAll long seed) {
    Random random = new Random(seed);
    Clusters clusters = new Clusters(0.15);
    List<Vector> leaders = new ArrayList<>();
    long bruteForce = 0;
    for (int i = 0; i < 200; i++) {
      Vector signature = Vector.of(random.doubles(3).toArray());
      int expected =
          IntStream.range(0, leaders.size())
              .boxed()
              .filter(leader -> leaders.get(leader).distance(signature) < 0.15)
              .min(Comparator.comparingDouble(leader -> leaders.get(leader).distance(signature)))
              .orElse(leaders.size());
      bruteForce += leaders.size();
      assertThat(clusters.assign(signature)).isEqualTo(expected);
      if (expected == leaders.size()) {
        leaders.add(signature);
      }
    }
    assertThat(clusters.distances()).isLessThan(bruteForce / 2);
  }

  @Test
  void theDetailedQueueIsSearchedFirst() {
    Clusters clusters = new Clusters(0.05);
    int detailed = clusters.assign(Vector.of(0));
    clusters.markDetailed(detailed, Vector.of(0));
    int skipped = clusters.assign(Vector.of(0.06));
    assertThat(clusters.assign(Vector.of(0.045))).isEqualTo(detailed);
    assertThat(clusters.assign(Vector.of(0.08))).isEqualTo(skipped);
  }
}
