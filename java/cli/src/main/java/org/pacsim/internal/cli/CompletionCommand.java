package org.pacsim.internal.cli;

import java.util.concurrent.Callable;
import picocli.AutoComplete;
import picocli.CommandLine.Command;

/** Prints the shell's completion script. */
@Command(
    description = "Print a completion script for bash and zsh.",
    footer = {"", "Example:", "  source <(pacsim completion)"})
final class CompletionCommand implements Callable<Integer> {
  @Override
  public Integer call() {
    System.out.print(AutoComplete.bash("pacsim", Main.commandLine("")));
    return 0;
  }
}
