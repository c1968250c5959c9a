package org.pacsim.internal.threads;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.function.LongPredicate;
import org.pacsim.internal.config.Keys;

/** What is known of one word through which threads synchronise. */
final class Word {
  final long address;
  final LockGuess lock = new LockGuess();
  final Tokens tokens = new Tokens();
  boolean hasValue;
  long value;
  long lastWrite = Point.NONE;

  /** By thread, its last write since a wake took account of this word. */
  private final LongArrayList writes = new LongArrayList(1);

  /** A write after which its thread began to wait elsewhere, as at a tree barrier. */
  long arrival = Point.NONE;

  /** The number of threads that wait on the word on the host. */
  int waiters;

  /** Whether a wait on it has ended, so that reading it depends on the write before. */
  boolean isFlag;

  boolean marksExit;

  /** Whether it lies in a read-write lock, whose routines say what its accesses mean. */
  boolean inReadWriteLock;

  Word(long address) {
    this.address = address;
  }

  void wroteAt(long point) {
    lastWrite = point;
    for (int i = writes.size() - 1; i >= 0 && i >= writes.size() - 2 * Keys.MAX_CORES; i--) {
      if (Point.thread(writes.getLong(i)) == Point.thread(point)) {
        writes.set(i, point);
        return;
      }
    }
    if (writes.size() == 1 << 12) {
      writes.removeElements(0, writes.size() / 2);
    }
    writes.add(point);
  }

  /** Hands over the writes that a test accepts, and forgets those. */
  void takeWrites(LongPredicate taker) {
    writes.removeIf(taker);
  }
}
