package org.pacsim.internal.sampling.regions;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pacsim.internal.trace.Slices;

class FingerprintsTest {
  /** The C library's drand48 gives 0.744525 first after srand48(42). */
  @Test
  void theHashIsDrand48() {
    assertThat(Fingerprints.drand48(42) / Math.pow(2, 48)).isCloseTo(0.744525, within(1e-6));
  }

  @Test
  void aBlockCountsByItsInstructions() {
    double[] vector = new double[Fingerprints.DIMENSIONS];
    new Fingerprints(false).accumulate(new Slices().of(0, List.of(8L, 8L, 8L), List.of()), vector);
    assertThat(vector[1])
        .isCloseTo(3 * Fingerprints.drand48(0x1000 + 1) / Math.pow(2, 48), within(1e-6));
  }
}
