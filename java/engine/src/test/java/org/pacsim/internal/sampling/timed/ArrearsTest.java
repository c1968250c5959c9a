package org.pacsim.internal.sampling.timed;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArrearsTest {
  @ParameterizedTest
  @CsvSource({"30,30", "500,100", "-30,-30", "-500,-50"})
  void aStretchIsAtMostDoubledOrHalved(double owed, double payable) {
    Arrears arrears = new Arrears();
    arrears.add(1, owed);
    assertThat(arrears.payable(1, 100)).isEqualTo(payable);
    assertThat(arrears.payable(2, 100)).isZero();
  }
}
