package org.pacsim.internal.machine.memory;

import java.util.Arrays;
import java.util.function.IntConsumer;
import org.pacsim.api.ReplacementPolicy;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Plugins;

/** Which lines, or pages, a set-associative cache of any shape holds. */
public final class TagArray {
  public static final int ABSENT = -1;
  public static final long EMPTY = -1;
  private static final int HINTS = 256;

  private final int sets;
  private final int ways;
  private final int setMask;
  private final long[] tags;
  private final ReplacementPolicy policy;

  /** Where a line with these low bits was last found. Spares most hits the search of their set. */
  private final int[] hints = new int[HINTS];

  /** By set, whether a search for an empty way would be in vain. */
  private final boolean[] knownFull;

  private int activeWays;

  public TagArray(int sets, int ways, ReplacementPolicy policy) {
    this.sets = sets;
    this.ways = ways;
    this.policy = policy;
    setMask = Integer.bitCount(sets) == 1 ? sets - 1 : -1;
    activeWays = ways;
    tags = new long[sets * ways];
 knownFull = new boolean[sets];
    clear();
  }

  /** Makes an LRU array of about this many entries. */
  public static TagArray lru(int entries, int ways) {
    int sets = Math.max(1, entries / ways);
    return new TagArray(sets, ways, new Lru(sets * ways));
  }

  /** Makes the cache that a configuration names. A size is rounded down to whole sets. */
  public static TagArray of(Configuration config, String cache) {
    int ways = config.integer(cache + ".ways");
    int sets = config.lines(cache) / ways;
    return new TagArray(sets, ways,
        Plugins.named(ReplacementPolicy.Provider.class, config.text(cache + ".replacement")).create(sets, ways));
  }

  public int slots() {
    return tags.length;
  }

  private int setOf(long line) {
    return setMask >= 0 ? (int) line & setMask : (int) (line % sets);
  }

  /** Returns the line's slot, or {@link #ABSENT}, and counts that as a use. */
  public int use(long line) {
    int slot = hints[(int) line & (HINTS - 1)];
    if (tags[slot] != line) {
      slot = find(line);
      if (slot == ABSENT) {
        return ABSENT;
      }
      hints[(int) line & (HINTS - 1)] = slot;
    }
    policy.hit(slot);
    return slot;
  }

  /** Does what {@link #use} does, for a cache whose lines are seldom used twice in a row. */
  public int useWithoutHint(long line) {
    int slot = find(line);
    if (slot != ABSENT) {
      policy.hit(slot);
    }
    return slot;
  }

  /** Returns the line's slot, or {@link #ABSENT}, without using it. */
  public int find(long line) {
    return search(setOf(line) * ways, line);
  }

  private int search(int first, long tag) {
    for (int way = 0; way < activeWays; way++) {
      if (tags[first + way] == tag) {
        return first + way;
      }
    }
    return ABSENT;
  }

  /** Returns the slot that an absent line should take. */
  public int victimFor(long line) {
    int set = setOf(line);
    int first = set * ways;
    int slot = knownFull[set] ? ABSENT : search(first, EMPTY);
    if (slot == ABSENT) {
      knownFull[set] = true;
      slot = policy.victim(first, activeWays);
      if (slot < first || slot >= first + activeWays) {
        throw new Failure(policy.getClass().getName() + " chose a victim outside its set");
      }
    }
    return slot;
  }

  public void fill(int slot, long line) {
    tags[slot] = line;
    hints[(int) line & (HINTS - 1)] = slot;
    policy.filled(slot);
  }

  /** Puts an absent line in, and returns its slot. */
  public int insert(long line) {
    int slot = victimFor(line);
    fill(slot, line);
    return slot;
  }

  /** Uses a line, putting it in if need be. Returns whether it was there. */
  public boolean access(long line) {
    if (use(line) != ABSENT) {
      return true;
    }
    insert(line);
    return false;
  }

  /** Returns the line in a slot, or {@link #EMPTY}. */
  public long lineAt(int slot) {
    return tags[slot];
  }

  public void empty(int slot) {
    knownFull[setOf(tags[slot])] = false;
 tags[slot] = EMPTY;
  }

  public void clear() {
    Arrays.fill(tags, EMPTY);
 Arrays.fill(knownFull, false);
  }

  /** Switches ways on or off. The slots that go off are passed on while they still hold their lines. */
  public void setActiveWays(int count, IntConsumer evict) {
    for (int slot = 0; count < activeWays && slot < tags.length; slot++) {
      if (slot % ways >= count && tags[slot] != EMPTY) {
        evict.accept(slot);
        empty(slot);
      }
    }
    activeWays = count;
 Arrays.fill(knownFull, false);
  }
}
