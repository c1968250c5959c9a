package org.pacsim.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Frequencies and ways that change during a run. */
class HardwareChangesTest {
  @ParameterizedTest
  @ValueSource(strings = {"full", "pacsim"})
  void anEventFallsAtItsTime(String method) {
    // Twelve chases of 480,000 cycles: 1 ms at 2.66 GHz, and the rest at half that.
    Path events = Command.write("events.csv", "time,key,value\n1ms,core.frequency,1.33GHz\n");
    Simulation run =
        Simulation.run(
            "-m",
            method,
            "-s",
            "pacsim.min-region=50k",
            "-s",
            "pacsim.max-region=100k",
            "--roi",
            "--events",
            events,
            "--",
            Programs.c("memory"),
            Collections.nCopies(12, "chase_l1"));
    assertThat(run.seconds())
        .isCloseTo(1e-3 + (12 * 480_000 - 2.66e6) / 1.33e9, withinPercentage(3));
    assertThat(run.regions("frequency_hz")).startsWith("2660000000").endsWith("1330000000");
  }

  @Test
  void dramDoesNotSlowDownWithTheCore() {
    Path events = Command.write("events.csv", "0,core.frequency,1.33GHz\n");
    Simulation run =
        Simulation.run(
            "-m",
            "full",
            "--roi",
            "-s",
            "tlb.page=1GiB",
            "--events",
            events,
            "--",
            Programs.c("memory"),
            "chase_dram");
    assertThat(run.seconds()).isCloseTo(120_000 * (35 / 1.33e9 + 52e-9), withinPercentage(2));
  }

  @Test
  void waysThatAreSwitchedOffHoldNothing() {
    // A quarter of the L3 is 2 MiB, which the chase's 4 MiB overflow.
    Path events = Command.write("events.csv", "1us,l3.ways,4\n");
    Simulation run =
        Simulation.run(
            "-m", "full", "--roi", "--events", events, "--", Programs.c("memory"), "chase_l3");
    assertThat(run.number("/caches/l3/misses")).isGreaterThan(0.75 * 120_000);
  }

  @Test
  void samplingFollowsChangesThatItDidNotExpect() {
    StringBuilder rows = new StringBuilder();
    for (int i = 1; i < 30; i++) {
      rows.append(
          i * 3 + "ms,core.frequency," + List.of("2.66", "1.33", "2.00").get(i % 3) + "GHz\n");
    }
    Path events = Command.write("events.csv", rows.toString());
    Simulation full = Simulation.replay(Demo.CAPTURE, "-m", "full", "--events", events);
    assertThat(Simulation.replay(Demo.CAPTURE, "--events", events).seconds())
        .isCloseTo(full.seconds(), withinPercentage(4));
    assertThat(full.seconds()).isGreaterThan(1.1 * Demo.FULL.seconds());
  }

  @ParameterizedTest
  @ValueSource(strings = {"full", "pacsim"})
  void theOnDemandGovernorSlowsOnlyIdleCores(String method) {
    Simulation run =
        Simulation.run(
            "-m",
            method,
            "-n",
            2,
            "--roi",
            "-s",
            "governor.policy=ondemand",
            "-s",
            "governor.interval=200us",
            "--",
            Programs.c("memory"),
            Collections.nCopies(4, "chase_l1"));
    assertThat(run.cycles()).isCloseTo(4 * 480_000, withinPercentage(3));
    assertThat(run.regions("frequency_hz"))
        .endsWith(Long.toString((2_660_000_000L + 1_330_000_000L) / 2));
  }
}
