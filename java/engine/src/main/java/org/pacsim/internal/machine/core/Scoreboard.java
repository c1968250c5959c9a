package org.pacsim.internal.machine.core;

import org.pacsim.internal.isa.DecodedBlock;
import org.pacsim.internal.isa.Registers;
import org.pacsim.internal.isa.Uop;
import org.pacsim.internal.support.Branchless;

/**
 * The layout of the one array that holds a core's timing state, so that the hot loop needs few host
 * registers and no bounds checks. Times in it are in fractions of a cycle.
 */
final class Scoreboard {
  static final int FRACTION = DecodedBlock.FRACTION_BITS;
  static final long CYCLE = 1L << FRACTION;

  // It starts with the time at which each register's value is ready. Then come:

  /** What held up commit, by cause. */
  static final int STALLS = Registers.COUNT;

  /** The newest stores by address: each address, then when its data is ready. */
  private static final int STORES = STALLS + 32;

  private static final int STORE_ENTRIES = 256;

  /** By cycle, its time above the ports that are taken in it. */
  private static final int PORTS = STORES + 2 * STORE_ENTRIES;

  private static final int PORT_CYCLES = 512;

  /** By set of ports, the first and last of some cycles in which all of them are taken. */
  private static final int FULL = PORTS + PORT_CYCLES;

  /** The rings of the ROB, the load queue and the store queue. */
  static final int RINGS = FULL + (2 << Uop.PORT_BITS);

  private Scoreboard() {}

  static long nextCycle(long time) {
    return (time | (CYCLE - 1)) + 1;
  }

  static int storeEntry(long address) {
    return STORES + 2 * (((int) address * 0x9E3779B1) >>> (Integer.SIZE - 8));
  }

  /** Takes one of some ports in a cycle, if one is free. No ports at all are always free. */
  static boolean tryClaim(long[] state, long cycle, int ports) {
    int index = (PORTS + ((int) (cycle >>> FRACTION) & (PORT_CYCLES - 1))) & (state.length - 1);
    // An entry of an earlier cycle means that all are free.
    long entry = Branchless.max(state[index], cycle);
    long free = ports & ~entry;
    state[index] = entry | (free & -free);
    return free != 0 || ports == 0;
  }

  /** Takes one of some ports in the first cycle from {@code ready} on, and returns that cycle. */
  static long claim(long[] state, long ready, int ports) {
    if (tryClaim(state, ready, ports)) {
      return ready;
    }
    int from = (FULL + 2 * ports) & (state.length - 1);
    int to = (from + 1) & (state.length - 1);
    long cycle = state[to];
    if (ready < state[from] || ready > cycle) {
      state[from] = ready;
      cycle = ready;
    }
    // The last cycle of the span may have room for one more.
    cycle += (ports & (ports - 1)) == 0 ? CYCLE : 0;
    while (!tryClaim(state, cycle, ports)) {
      cycle += CYCLE;
    }
    state[to] = cycle;
    return cycle;
  }
}
