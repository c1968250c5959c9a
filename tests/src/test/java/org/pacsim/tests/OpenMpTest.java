package org.pacsim.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** GNU's and LLVM's OpenMP on 8 cores, against the cycles that openmp.c must take by arithmetic. */
class OpenMpTest {
  private static final Map<String, Integer> CYCLES =
      new TreeMap<>(
          Map.of(
              "barriers", 16 * 200_000,
              "regions", 16 * 200_000,
              "critical_light", 20 * 60_000,
              "critical_heavy", 24_000 + 8 * 20 * 24_000));

  private static Scenarios run(
      String prefix, String policy, String options, Path program, Collection<String> names) {
    return Scenarios.run(
        (prefix + " env OMP_WAIT_POLICY=" + policy).strip(), options, program, names);
  }

  @ParameterizedTest
  @ValueSource(strings = {"gcc", "clang"})
  void barriersAndCriticalSectionsTakeTheirCalculatedTimeHoweverThreadsWait(String compiler) {
    Path program = Programs.build(compiler, "openmp.c");
    Scenarios passive = run("", "passive", "", program, CYCLES.keySet());
    Scenarios active = run("", "active", "", program, CYCLES.keySet());
    passive.assertCycles(CYCLES, 10);
    active.assertCycles(CYCLES, 10);
    run(Scenarios.onOneCpu(), "active", "", program, CYCLES.keySet()).assertCycles(CYCLES, 10);
    assertThat(active.simulation().seconds())
        .isCloseTo(passive.simulation().seconds(), withinPercentage(5));
    // LLVM's runtime really runs more instructions to put a thread to sleep than to spin.
    assertThat(active.simulation().instructions())
        .isCloseTo(
            passive.simulation().instructions(), withinPercentage(compiler.equals("gcc") ? 2 : 3));
  }

  @Test
  void strippedStaticBuildTakesItsCalculatedTime() {
    run("", "passive", "", Programs.c("openmp", "-static", "-s"), CYCLES.keySet())
        .assertCycles(CYCLES, 10);
  }

  @ParameterizedTest
  @CsvSource({"dynamic,false", "dynamic,true", "tasks,false", "tasks,true"})
  void millionInstructionsSpreadOverAllCores(String scenario, boolean confined) {
    Scenarios spread =
        run(
            confined ? Scenarios.onOneCpu() : "",
            "active",
            "",
            Programs.c("openmp"),
            List.of(scenario));
    spread.assertCycles(Map.of("dynamic", 208 * 9_600 / 8, "tasks", 32 * 440_000 / 8), 10);
    for (JsonNode thread : spread.simulation().result().get("threads")) {
      assertThat(thread.get("instructions").asDouble())
          .isCloseTo(spread.instructions(scenario) / 8, withinPercentage(15));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void fastCoresTakeTwiceTheWorkOfThoseAtHalfSpeed(boolean confined) {
    Scenarios run =
        run(
            confined ? Scenarios.onOneCpu() : "",
            "passive",
            "-s core.4-7.frequency=1.33GHz",
            Programs.c("openmp"),
            List.of("dynamic_long"));
    run.assertCycles(Map.of("dynamic_long", 2400 * 9_600 / 6), 10);
    for (int slow = 4; slow < 8; slow++) {
      assertThat(
              run.simulation().number("/threads/" + (slow - 4) + "/instructions")
                  / run.simulation().number("/threads/" + slow + "/instructions"))
          .isCloseTo(2, withinPercentage(10));
    }
  }

  @Test
  void replayOnUnequalCoresSaysThatTheDivisionOfWorkIsFrozen() {
    Path capture = Simulation.record("--", Programs.c("openmp"), "dynamic");
    assertThat(Simulation.replay(capture, "-s", "core.4-7.kind=in-order").warnings())
        .contains("freezes the division of work");
  }
}
