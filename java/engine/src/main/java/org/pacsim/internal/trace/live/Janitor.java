package org.pacsim.internal.trace.live;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;

/**
 * A shell that outlives the engine just long enough to end the program and remove the queue, should
 * the engine be killed. It learns of that when its input closes.
 */
final class Janitor implements AutoCloseable {
  private static final String SCRIPT =
      "trap '' INT TERM HUP; read -r pid; read -r _ || { kill -9 \"$pid\"; sleep 0.1; rm -rf \"$1\"; }";

  private final OutputStream input;

  Janitor(Path session) throws IOException {
    input =
        new ProcessBuilder("/bin/sh", "-c", SCRIPT, "pacsim-janitor", session.toString())
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start()
            .getOutputStream();
  }

  void watch(Process program) throws IOException {
    input.write((program.pid() + "\n").getBytes(UTF_8));
    input.flush();
  }

  /** Dismisses the janitor, once the engine has cleaned up itself. */
  @Override
  public void close() throws IOException {
    try (input) {
      input.write('\n');
    }
  }
}
