package org.pacsim.internal.trace;

/**
 * Thrown on bytes that are not a valid stream. Whoever knows their source turns it into a message.
 */
public final class DamagedTrace extends RuntimeException {
  private static final long serialVersionUID = 1;

  public DamagedTrace(String what) {
    super(what);
  }
}
