package org.pacsim.internal.trace.live;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.pacsim.internal.support.Installation;

/**
 * A program to run under the tool.
 *
 * @param pace by core, how long its instructions take relative to the fastest core's
 * @param tool the tool to load, if not the installed one
 */
public record Launch(List<String> command, List<Double> pace, Optional<Path> tool) {
  /** The launcher script gives the JVM a UTF-8 locale, and passes the user's own here. */
  private static final String USER_LOCALE = "PACSIM_USER_LC_ALL";

  ProcessBuilder under(Path session) {
    String pinRoot = System.getenv().getOrDefault("PIN_ROOT", "");
    List<String> words = new ArrayList<>();
    if (pinRoot.isEmpty()) {
      words.add(Installation.library("pacsim-host").toString());
    } else {
      words.addAll(List.of(Path.of(pinRoot, "pin").toString(), "-follow_execv"));
    }
    Path library =
        tool.orElseGet(
            () -> Installation.library(pinRoot.isEmpty() ? "pacsim.so" : "obj-intel64/pacsim.so"));
    words.addAll(
        List.of("-t", library.toAbsolutePath().toString(), "-session", session.toString(), "--"));
    words.addAll(command);
    ProcessBuilder builder = new ProcessBuilder(words).inheritIO();
    Map<String, String> environment = builder.environment();
    String locale = environment.remove(USER_LOCALE);
    if (locale != null && locale.isEmpty()) {
      environment.remove("LC_ALL");
    } else if (locale != null) {
      environment.put("LC_ALL", locale);
    }
    return builder;
  }
}
