package org.pacsim.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** cantor and periodic, on work that a few microseconds represent badly. */
class TimeBasedTest {
  private static final Path SHORT_PHASES = record("uneven", "short_phases");
  private static final double SHORT_PHASES_CYCLES = 500 * 5 * 26_400;

  private static Path record(String workload, String scenario) {
    return Simulation.record("--", Programs.c(workload), scenario);
  }

  private static Simulation replay(Path capture, String options) {
    return Simulation.replay(capture, "--roi", Scenarios.words(options));
  }

  @Test
  void cantorFollowsPhasesAsShortAsItsIntervals() {
    Simulation run = replay(SHORT_PHASES, "-m cantor -s cantor.steps=5");
    assertThat(run.cycles()).isCloseTo(SHORT_PHASES_CYCLES, withinPercentage(1.5));
    assertThat(run.shareInDetail()).isLessThan(0.4);
    assertThat(run.warnings()).isEqualTo("[]");
  }

  @Test
  void thePublishedCantorSaysHowFarOffItIsThere() {
    Simulation run = replay(SHORT_PHASES, "-m cantor -s cantor.steps=5 -s cantor.algorithm=paper");
    String percent = run.warnings().replaceAll(".*threads' time by about (-?\\d+)%.*", "$1");
    assertThat(run.cycles() * (1 + Double.parseDouble(percent) / 100))
        .isCloseTo(SHORT_PHASES_CYCLES, withinPercentage(3));
  }

  @Test
  void aThreadThatRunsFewInstructionsInAnIntervalKeepsItsOwnSpeed() {
    // An interval has 2,000 cycles: 136 instructions of the slow thread, and 1,000 of the other.
    Simulation run =
        replay(record("uneven", "slow_thread"), "-m periodic -s core.frequency=200MHz");
    assertThat(run.seconds()).isCloseTo(8_800_000 / 200e6, withinPercentage(3));
  }

  @Test
  void linesOfTheSliceInWhichAGapEndsAreWarm() {
    Simulation run =
        replay(record("uneven", "tiled"), "-m cantor -s cantor.steps=4 -s cantor.warmup=100ns");
    assertThat(run.number("/dram/reads")).isCloseTo(400 * 1024, withinPercentage(10));
  }

  @Test
  void aRuntimeThatTheBandwidthRulesOutIsReported() {
    Path streaming = record("memory", "streaming");
    Simulation settled = replay(streaming, "-m cantor -s dram.bandwidth=20GB/s");
    assertThat(settled.seconds()).isCloseTo((32 << 20) / 20e9, withinPercentage(5));
    assertThat(settled.warnings()).doesNotContain("DRAM");
    // Here the misses that eight cores have under way take longer than an interval.
    assertThat(replay(streaming, "-m periodic -s dram.bandwidth=100MB/s").warnings())
        .contains("the DRAM traffic needs");
  }

  @Test
  void withoutGapsNothingIsEstimated() {
    Simulation full = replay(SHORT_PHASES, "-m full");
    Simulation gapless = replay(SHORT_PHASES, "-m periodic -s periodic.gap=0 --warmup mtr");
    assertThat(gapless.cycles()).isCloseTo(full.cycles(), withinPercentage(0.001));
    assertThat(gapless.result().get("branches")).isEqualTo(full.result().get("branches"));
    assertThat(gapless.result().get("caches")).isEqualTo(full.result().get("caches"));
  }
}
