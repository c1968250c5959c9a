package org.pacsim.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** Simulates several scenarios of a workload in one run, in detail, each as one region. */
record Scenarios(Simulation simulation, List<String> names) {
  /** Takes options for pacsim, and a prefix such as {@code taskset -c 0} or {@code env X=1}. */
  static Scenarios run(String prefix, String options, Path program, Collection<String> names) {
    Path directory = Command.scratch();
    Command command =
        Command.of(
            words(prefix),
            Command.PACSIM,
            "run",
            "-d",
            directory,
            words(options),
            words(
                "-m full --roi -s pacsim.algorithm=paper -s pacsim.min-region=200M -s pacsim.max-region=200M --"),
            program,
            names);
    Simulation simulation = Simulation.of(command, directory);
    simulation.process().succeeded();
    assertThat(simulation.regions("time_s")).hasSameSizeAs(names);
    return new Scenarios(simulation, List.copyOf(names));
  }

  static Scenarios run(String options, Path program, String... names) {
    return run("", options, program, List.of(names));
  }

  static List<String> words(String text) {
    return text.isEmpty() ? List.of() : List.of(text.split(" "));
  }

  /** Returns a prefix that confines a command to one of the host's CPUs. */
  static String onOneCpu() {
    return "taskset -c "
        + Command.read(Path.of("/proc/self/status"))
            .replaceAll("(?s).*Cpus_allowed_list:\\s*(\\d+).*", "$1");
  }

  double cycles(String name) {
    return Double.parseDouble(simulation.regions("time_s").get(names.indexOf(name)))
        * Simulation.HERTZ;
  }

  double instructions(String name) {
    return Double.parseDouble(simulation.regions("instructions").get(names.indexOf(name)));
  }

  /** Checks every scenario that ran, and reports all that are off. */
  void assertCycles(Map<String, ? extends Number> expected, double percent) {
    org.assertj.core.api.SoftAssertions.assertSoftly(
        softly ->
            names.forEach(
                name ->
                    softly
                        .assertThat(cycles(name))
                        .as(name)
                        .isCloseTo(expected.get(name).doubleValue(), withinPercentage(percent))));
  }
}
