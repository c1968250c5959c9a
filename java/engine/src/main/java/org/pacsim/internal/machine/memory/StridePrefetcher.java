package org.pacsim.internal.machine.memory;

import java.util.function.LongConsumer;
import org.pacsim.api.Prefetcher;

/** Follows each instruction that misses at a constant distance in lines. */
public final class StridePrefetcher implements Prefetcher {
  private static final int ENTRIES = 64;
  private static final int LONGEST_STRIDE = 32;

  /** So that a new stream does not take all the bandwidth at once. */
  private static final int MOST_AT_ONCE = 2;

  private final int distance;
  private final long[] owner = new long[ENTRIES];
  private final long[] lastLine = new long[ENTRIES];
  private final long[] stride = new long[ENTRIES];

  /** How many strides ahead of its last miss the stream has been fetched. */
  private final int[] lead = new int[ENTRIES];

  StridePrefetcher(int distance) {
    this.distance = distance;
  }

  @Override
  public void onMiss(long pc, long address, LongConsumer prefetch) {
    int entry = (int) (pc ^ pc >>> 6) & (ENTRIES - 1);
    long line = address >>> PrivateCaches.LINE_BITS;
    long step = owner[entry] == pc ? line - lastLine[entry] : 0;
    boolean confirmed = step == stride[entry] && step != 0 && Math.abs(step) <= LONGEST_STRIDE;
    lead[entry] = confirmed ? Math.max(0, lead[entry] - 1) : 0;
    for (int i = 0; confirmed && i < MOST_AT_ONCE && lead[entry] < distance; i++) {
      prefetch.accept((line + ++lead[entry] * step) << PrivateCaches.LINE_BITS);
    }
    owner[entry] = pc;
    lastLine[entry] = line;
    stride[entry] = step;
  }

  /** Registers the prefetcher. */
  public static final class Provider implements Prefetcher.Provider {
    @Override
    public String name() {
      return "stride";
    }

    @Override
    public Prefetcher create(int distance) {
      return new StridePrefetcher(distance);
    }
  }
}
