package org.pacsim.internal.trace;

/**
 * Something that a thread did, {@code offset} instructions into a slice. docs/capture-format.md
 * gives the meaning of each kind's address and value.
 */
public record Event(Kind kind, int offset, long address, long value) {
  /** In the order of their codes, which start at 1. */
  public enum Kind {
    LOAD,
    STORE,
    ATOMIC_ADD,
    ATOMIC_OTHER,
    SPIN,
    WAIT,
    WAKE,
    RESUME,
    SLEEP,
    DELAY,
    SPAWN,
    EXIT,
    CHANNEL_WRITE,
    CHANNEL_READ,
    ROUTINE,
    ROI_BEGIN,
    ROI_END,
    NOTE
  }

  // The values of a ROUTINE event
  public static final int PARALLEL = 1;
  public static final int BARRIER = 2;
  public static final int READ_LOCK = 3;
  public static final int WRITE_LOCK = 4;
  public static final int READ_WRITE_UNLOCK = 5;

  // The values of a NOTE event
  public static final int FORKED_CHILD = 1;
  public static final int UNREADABLE_MARK = 2;

  public boolean isAtomic() {
    return kind == Kind.ATOMIC_ADD || kind == Kind.ATOMIC_OTHER;
  }
}
