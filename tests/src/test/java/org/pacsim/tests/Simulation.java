package org.pacsim.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;

/** A finished run of pacsim, and its results. */
record Simulation(Command.Finished process, Path directory, JsonNode result) {
  static final double HERTZ = 2.66e9;

  /** Runs a command that has {@code directory} for its output, whatever status it ends with. */
  static Simulation of(Command command, Path directory) {
    Command.Finished process = command.run();
    assertThat(directory.resolve("result.json")).as(process.err()).exists();
    return new Simulation(process, directory, read(directory));
  }

  static JsonNode read(Path directory) {
    return Command.io(() -> new ObjectMapper().readTree(directory.resolve("result.json").toFile()));
  }

  static Simulation run(Object... words) {
    return run(UnaryOperator.identity(), words);
  }

  static Simulation run(UnaryOperator<Command> setUp, Object... words) {
    Path directory = Command.scratch();
    return of(setUp.apply(Command.pacsim("run", "-d", directory).add(words)), directory);
  }

  static Simulation replay(Path capture, Object... options) {
    Path directory = Command.scratch();
    Simulation simulation =
        of(Command.pacsim("replay", "-d", directory).add(options).add(capture), directory);
    simulation.process.succeeded();
    return simulation;
  }

  static Path record(Object... words) {
    Path capture = Command.scratch().resolve("capture");
    Command.pacsim("record", "-o", capture)
        .add(words)
        .with("OMP_WAIT_POLICY", "passive")
        .run()
        .succeeded();
    return capture;
  }

  double number(String pointer) {
    assertThat(result.at(pointer).isNumber()).as(pointer).isTrue();
    return result.at(pointer).asDouble();
  }

  double seconds() {
    return number("/runtime_s");
  }

  double cycles() {
    return seconds() * HERTZ;
  }

  double instructions() {
    return number("/instructions");
  }

  double shareInDetail() {
    return number("/detailed_instructions") / instructions();
  }

  String warnings() {
    return result.get("warnings").toString();
  }

  /** Returns the result without what depends on the host. */
  JsonNode reproducible() {
    return result.<com.fasterxml.jackson.databind.node.ObjectNode>deepCopy().without("host");
  }

  /** Returns a column of regions.csv. */
  List<String> regions(String column) {
    List<List<String>> rows =
        Command.read(directory.resolve("regions.csv"))
            .lines()
            .map(line -> List.of(line.split(",", -1)))
            .toList();
    int index = rows.get(0).indexOf(column);
    return rows.stream().skip(1).map(row -> row.get(index)).toList();
  }
}
