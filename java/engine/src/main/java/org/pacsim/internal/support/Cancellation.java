package org.pacsim.internal.support;

import java.util.concurrent.CancellationException;

/** Lets long work notice that nobody wants its result any more. */
@FunctionalInterface
public interface Cancellation {
  Cancellation NEVER = () -> false;

  boolean isRequested();

  /** Throws a {@link CancellationException} once that is so. */
  default void check() {
    if (isRequested()) {
      throw new CancellationException();
    }
  }
}
