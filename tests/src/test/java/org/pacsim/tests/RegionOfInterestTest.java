package org.pacsim.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The marks of PARSEC, Sniper and zsim. */
class RegionOfInterestTest {
  @ParameterizedTest
  @CsvSource({
    "parsec,-O2,full",
    "sniper,-O2,pacsim",
    "sniper,-O0,full",
    "zsim,-O2,full",
    "zsim,-O0,pacsim"
  })
  void onlyTheMarkedWorkIsMeasured(String convention, String optimisation, String method) {
    Simulation run =
        Simulation.run("--roi", "-m", method, "--", Programs.c("marks", optimisation), convention);
    assertThat(run.cycles()).isCloseTo(1_200_000, withinPercentage(1));
    assertThat(run.instructions()).isCloseTo(600_000, within(100.0));
  }

  @Test
  void cachesAreWarmAtTheStart() {
    Simulation run = Simulation.run("--roi", "--", Programs.c("memory"), "chase_l3");
    assertThat(run.number("/caches/l3/accesses")).isGreaterThan(100_000);
    assertThat(run.number("/caches/l3/misses")).isLessThan(20);
  }

  @Test
  void marksAreIgnoredUnlessAskedFor() {
    assertThat(Simulation.run("--", Programs.c("marks", "-O2"), "sniper").instructions())
        .isGreaterThan(1_200_000);
  }

  @ParameterizedTest
  @ValueSource(strings = {"full", "pacsim"})
  void anUnreachedRegionGivesZeroAndSaysSo(String method) {
    Simulation run =
        Simulation.run("--roi", "-m", method, "--", Programs.c("marks", "-O2"), "none");
    assertThat(run.seconds()).isZero();
    assertThat(run.warnings()).contains("never reached a region of interest");
    assertThat(run.result() + run.process().err()).doesNotContain("NaN", "Infinity");
  }

  @Test
  void anEmptyRegionHoldsOnlyItsClosingMark() {
    assertThat(Simulation.run("--roi", "--", Programs.c("marks", "-O2"), "empty").instructions())
        .isEqualTo(2);
  }
}
