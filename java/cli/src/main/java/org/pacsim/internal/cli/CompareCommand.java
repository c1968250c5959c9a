package org.pacsim.internal.cli;

import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.pacsim.internal.results.Comparison;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Compares two results. */
@Command(
    description = "Show two results side by side, with the second's error and speed-up.",
    footer = {"", "Example:", "  pacsim compare out-full out-sampled"})
final class CompareCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "REFERENCE", description = "A results directory.")
  Path reference = Path.of("");

  @Parameters(index = "1", paramLabel = "OTHER", description = "Another.")
  Path other = Path.of("");

  @Override
  public Integer call() {
    System.out.println(Comparison.of(reference, other));
    return 0;
  }
}
