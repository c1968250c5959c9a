package org.pacsim.internal.threads;

import org.pacsim.internal.trace.Event;

/**
 * Recognises a lock by how its word behaves, so that stripped and static programs need no symbols:
 * an atomic moves it off its free value, 0 or 1, and the same thread moves it back.
 */
final class LockGuess {
  /** What a write turned out to be. */
  enum Effect {
    NONE,
    ACQUIRED,
    RELEASED,
    /**
     * Another thread freed it, or its holder did something else to it: it was no lock after all.
     */
    REFUTED
  }

  private static final int NOBODY = -1;
  private static final int REFUSALS = 8;

  private int free;
  private int holder = NOBODY;
  private int firstHolder = NOBODY;
  private boolean proven;
  private boolean shared;

  /** Nobody waits for a free lock. These count down, since a word's memory may be reused. */
  private final int[] refusals = new int[2];

  // The latest acquisition and release
  long acquiredAt = Point.NONE;
  long acquiredPosition;
  long releasedAt = Point.NONE;
  long releasedAcquisition = Point.NONE;

  /** The end of a long first hold, which passed before the word was known for a lock. */
  long firstRelease = Point.NONE;

  int holder() {
    return holder;
  }

  /** Returns whether it has been taken and released once, so that further holds are simulated. */
  boolean isProven() {
    return proven;
  }

  /** Returns whether several threads use it as a lock, so that the host's order means nothing. */
  boolean isShared() {
    return shared;
  }

  /** Judges a write that changed the word's low half from {@code before} to {@code after}. */
  Effect onWrite(int thread, Event.Kind kind, int before, int after) {
    if (holder != NOBODY) {
      if (after != free && thread != holder) {
        return Effect.NONE; // a contender
      }
      boolean released = after == free && thread == holder;
      holder = NOBODY;
      proven |= released;
      return released ? Effect.RELEASED : Effect.REFUTED;
    }
    boolean takes =
        before == 0
            ? kind == Event.Kind.ATOMIC_OTHER
            : before == 1 && after == 0 && kind != Event.Kind.STORE;
    if (!takes || before != free) {
      reset();
    }
    if (!takes) {
      return Effect.NONE;
    }
    if (refusals[before] > 0) {
      refusals[before]--;
      return Effect.NONE;
    }
    free = before;
    holder = thread;
    firstHolder = firstHolder == NOBODY ? thread : firstHolder;
    shared |= proven && thread != firstHolder;
    return Effect.ACQUIRED;
  }

  /** Notes that a thread waits while the word has this value. */
  void onWait(int value) {
    if (value == 0 || value == 1) {
      refusals[value] = REFUSALS;
      if (value == free && holder == NOBODY) {
        reset();
      }
    }
  }

  void reset() {
    holder = NOBODY;
    firstHolder = NOBODY;
    proven = false;
    shared = false;
    firstRelease = Point.NONE;
  }
}
