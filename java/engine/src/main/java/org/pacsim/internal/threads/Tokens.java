package org.pacsim.internal.threads;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.LongConsumer;

/** The contents of a semaphore or a pipe: who put each unit in, oldest first. */
final class Tokens {
  private static final int MOST_KEPT = 1 << 16;

  private record Deposit(long point, long amount) {}

  private final Deque<Deposit> deposits = new ArrayDeque<>(2);
  private long total;

  void put(long point, long amount) {
    if (deposits.size() == MOST_KEPT) {
      total -= deposits.removeFirst().amount();
    }
    deposits.addLast(new Deposit(point, amount));
    total += amount;
  }

  long total() {
    return total;
  }

  /** Takes units out, and passes on the points at which they were put in. */
  void take(long amount, LongConsumer source) {
    for (long needed = amount; needed > 0 && !deposits.isEmpty(); ) {
      Deposit oldest = deposits.removeFirst();
      long taken = Math.min(needed, oldest.amount());
      if (taken < oldest.amount()) {
        deposits.addFirst(new Deposit(oldest.point(), oldest.amount() - taken));
      }
      needed -= taken;
      total -= taken;
      source.accept(oldest.point());
    }
  }
}
