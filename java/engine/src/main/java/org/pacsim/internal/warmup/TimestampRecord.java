package org.pacsim.internal.warmup;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.Arrays;
import java.util.List;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.trace.Footprint;

/**
 * The memory timestamp record (Barr et al., 2005): for each line its last write, and each core's
 * last read since then, for the lines that are among the newest of their set. Uses arrive newest
 * first, so their order stands in for the timestamps.
 */
public final class TimestampRecord implements Retention {

  private static final long EVERY_CORE = -1;

  private final int sets;
  private final int ways;
  private final short[] filled;

  /** An open hash table of pairs: a line plus one, negated once written, then the cores seen. */
  private long[] table = new long[0];

  private int lines;

  public TimestampRecord(int sets, int ways) {
    this.sets = sets;
    this.ways = ways;
    filled = new short[sets];
  }

  /** The L3 is inclusive, so a line that it cannot hold is in no cache. */
  static TimestampRecord forLastLevelOf(Configuration config) {
    int ways = config.integer("l3.ways");
    return new TimestampRecord(config.lines("l3") / ways, ways);
  }

  /**
   * LiveSim's LiveCache: the same record, larger and more associative than the machine's caches.
   */
  static TimestampRecord liveCache(Configuration config) {
    int ways = config.integer("l3.ways");
    return new TimestampRecord(config.lines("l3") / ways, ways + (ways + 1) / 2);
  }

  @Override
  public void clear() {
    if (table.length == 0) {
      table = new long[4 * Integer.highestOneBit(sets * ways * 3 / 2)];
    } else if (lines > 0) {
      Arrays.fill(table, 0);
      Arrays.fill(filled, (short) 0);
    }
    lines = 0;
  }

  private int placeOf(long line) {

    // Neighbouring lines stay neighbours, which keeps streams in the host's cache.
    long scattered = ((line >>> 3) * 0x9E3779B97F4A7C15L) >>> 40;
    int index = (2 * (int) (line + (scattered << 3))) & (table.length - 1);
    while (table[index] != 0 && Math.abs(table[index]) != line + 1) {
      index = (index + 2 * 9) & (table.length - 1);
    }
    return index;
  }

  @Override
  public boolean keeps(int core, long entry) {
    long line = entry >>> Footprint.FLAG_BITS;
    int index = placeOf(line);
    if (table[index] == 0) {
      int set = (int) (line % sets);
      if (filled[set] == ways) {
        return false;
      }
      filled[set]++;
      lines++;
      table[index] = line + 1;
    }
    if ((entry & Footprint.WRITTEN) != 0 && table[index] > 0) {
      table[index] = -table[index];
      table[index + 1] = EVERY_CORE;
      return true;
    }
    long seen = table[index + 1];
    table[index + 1] = seen | 1L << core;
    return table[index + 1] != seen;
  }

  @Override
  public boolean isFull() {
    return lines == sets * ways;
  }

  /** Returns whether no older use can change where a coming one finds its line. */
  private boolean decides(int core, long entry) {
    long line = entry >>> Footprint.FLAG_BITS;
    int index = placeOf(line);
    if (table[index] == 0) {
      return filled[(int) (line % sets)] == ways;
    }
    // A write has to know of every copy, and a read only of its own core's.
    return (entry & Footprint.WRITTEN) != 0
        ? table[index] < 0
        : (table[index + 1] & 1L << core) != 0;
  }

  /** A working set that fits in the cache never fills the record, but soon decides all uses. */
  @Override
  public Retention onlyFor(List<FootprintWarmup.Use> coming) {
    LongArrayList undecided = new LongArrayList();
    for (FootprintWarmup.Use use : coming) {
      long[] entries = new long[use.footprint().entries()];
      use.footprint().decode(entries);
      for (long entry : entries) {
        undecided.add(use.core());
        undecided.add(entry);
      }
    }
    return new Retention() {
      private int next;

      @Override
      public void clear() {
        next = 0;
        TimestampRecord.this.clear();
      }

      @Override
      public boolean keeps(int core, long entry) {
        return TimestampRecord.this.keeps(core, entry);
      }

      @Override
      public boolean isFull() {
        while (next < undecided.size()
            && decides((int) undecided.getLong(next), undecided.getLong(next + 1))) {
          next += 2;
        }
        return next == undecided.size() || TimestampRecord.this.isFull();
      }
    };
  }
}
