package org.pacsim.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.junit.jupiter.api.Test;

/** Counts against Valgrind's cachegrind, on one thread and with the same caches. */
class CachegrindTest {
  private static String cachegrind(Object... program) {
    return Command.of(
            "valgrind",
            "--tool=cachegrind",
            "--cache-sim=yes",
            "--I1=32768,4,64",
            "--D1=32768,8,64",
            "--LL=1048576,16,64",
            "--cachegrind-out-file=/dev/null")
        .add(program)
        .with("OMP_NUM_THREADS", 1)
        .run()
        .err();
  }

  private static double count(String report, String label) {
    return Double.parseDouble(
        report.replaceAll("(?s).*" + label + ": *([\\d,]+).*", "$1").replace(",", ""));
  }

  @Test
  void aStaticProgramWithoutLibcCountsExactly() {
    Simulation run = Simulation.run("--", Programs.bare());
    assertThat(run.instructions())
        .isEqualTo(300_004)
        .isEqualTo(count(cachegrind(Programs.bare()), "I +refs"));
    assertThat(run.process().status()).isEqualTo(7);
    assertThat(run.number("/branches/count")).isEqualTo(100_000);
  }

  @Test
  void instructionsAndMissesAgree() {
    String report = cachegrind(Programs.c("demo"), 10);
    Simulation run =
        Simulation.run("-n", 1, "-m", "full", "-s", "l3.size=1MiB", "--", Programs.c("demo"), 10);
    assertThat(run.instructions()).isCloseTo(count(report, "I +refs"), withinPercentage(0.5));
    assertThat(run.number("/caches/l1d/misses"))
        .isCloseTo(count(report, "D1 +misses"), withinPercentage(5));
    assertThat(run.number("/caches/l3/misses"))
        .isCloseTo(count(report, "LL misses"), withinPercentage(5));
  }
}
