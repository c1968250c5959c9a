package org.pacsim.internal.machine.memory;

import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.machine.stats.Counter;

/** One core's data and code TLBs, with a shared second level. */
final class Tlbs {
  private static final int WAYS = 4;

  private final TagArray data;
  private final TagArray code;
  private final TagArray shared;
  private final int pageBits;
  private final int sharedLatency;
  private final int walkLatency;
  private final long[] counts;

  Tlbs(Configuration config, long[] counts) {
    this.counts = counts;
    data = TagArray.lru(config.integer("tlb.data"), WAYS);
    code = TagArray.lru(config.integer("tlb.code"), WAYS);
    shared = TagArray.lru(config.integer("tlb.shared"), WAYS);
    pageBits = Long.numberOfTrailingZeros(config.count("tlb.page"));
    sharedLatency = config.integer("tlb.shared-latency");
    walkLatency = config.integer("tlb.walk-latency");
  }

  /** Returns the cycles that translating a data address adds. */
  int translateData(long address) {
    long page = address >>> pageBits;
    return data.use(page) != TagArray.ABSENT ? 0 : miss(data, page);
  }

  int translateCode(long address) {
    long page = address >>> pageBits;
    return code.use(page) != TagArray.ABSENT ? 0 : miss(code, page);
  }

  private int miss(TagArray first, long page) {
    counts[Counter.TLB_MISSES.index()]++;
    first.insert(page);
    if (shared.access(page)) {
      return sharedLatency;
    }
    counts[Counter.PAGE_WALKS.index()]++;
    return walkLatency;
  }

  void clear() {
    data.clear();
    code.clear();
    shared.clear();
  }
}
