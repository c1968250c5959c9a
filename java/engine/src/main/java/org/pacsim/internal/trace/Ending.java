package org.pacsim.internal.trace;

/**
 * How a stream ended.
 *
 * @param status the program's exit status, or 128 plus its signal; -1 if that is unknown
 * @param problem why the stream is incomplete; empty if it is whole
 */
public record Ending(int status, String problem) {
  public boolean complete() {
    return problem.isEmpty();
  }
}
