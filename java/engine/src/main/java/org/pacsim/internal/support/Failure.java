package org.pacsim.internal.support;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** A problem that the user can act on. Its message is shown alone, without a stack trace. */
public final class Failure extends RuntimeException {
  private static final long serialVersionUID = 1;

  public Failure(String message) {
    super(message);
  }

  public Failure(String message, Throwable cause) {
    super(message, cause);
  }

  /** Says in plain words why {@code action}, as in "read x.toml", failed. */
  public static Failure cannot(String action, IOException cause) {
    String reason = cause.getMessage();
    if (cause instanceof NoSuchFileException) {
      reason = "no such file or directory";
    } else if (cause instanceof AccessDeniedException) {
      reason = "permission denied";
    } else if (cause instanceof FileAlreadyExistsException) {
      reason = "a file is in the way";
    } else if (cause instanceof FileSystemException problem && problem.getReason() != null) {
      reason = problem.getReason();
    }
    return new Failure("cannot " + action + ": " + reason, cause);
  }

  /** Returns the same problem with its place, as in "x.toml, line 3", in front. */
  public Failure at(String place) {
    return new Failure(place + ": " + getMessage(), this);
  }
}
