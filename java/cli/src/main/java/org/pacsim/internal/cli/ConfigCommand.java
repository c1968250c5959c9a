package org.pacsim.internal.cli;

import java.util.concurrent.Callable;
import org.pacsim.internal.config.ConfigurationFiles;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Prints a machine. */
@Command(
    description = "Print the resolved machine as TOML.",
    footer = {"", "Example:", "  pacsim config -c skylake -s l3.size=30MiB > mine.toml"})
final class ConfigCommand implements Callable<Integer> {
  @Mixin MachineOptions machine = new MachineOptions();

  @Override
  public Integer call() {
    System.out.print(ConfigurationFiles.format(machine.resolve(MachineOptions.DEFAULT_CORES)));
    return 0;
  }
}
