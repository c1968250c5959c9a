package org.pacsim.internal.machine.core;

import org.pacsim.internal.isa.Uop;
import org.pacsim.internal.support.Branchless;

/** Which execution ports are taken in each cycle around the present. */
final class Ports {
  private static final int CYCLES = 1024;
  private static final int MASKS = 1 << Uop.PORT_BITS;

  /** A cycle's number above its busy ports; an entry of another cycle means that all are free. */
  private final long[] cycles = new long[CYCLES];

  // By set of ports, a span of cycles in which all of them are known to be taken.
  private final long[] fullFrom = new long[MASKS];
  private final long[] fullTo = new long[MASKS];

  /** Takes one of some ports in the first cycle from {@code ready} on, and returns that cycle. */
  long claim(long ready, int ports) {
    return tryClaim(ready, ports) ? ready : claimLater(ready, ports);
  }

  private boolean tryClaim(long cycle, int ports) {
    int index = (int) cycle & (CYCLES - 1);
    long entry = Branchless.max(cycles[index], cycle << Uop.PORT_BITS);
    int free = ports & ~(int) entry;
    cycles[index] = entry | (free & -free);
    return free != 0;
  }

  private long claimLater(long ready, int ports) {
    if (ports == 0) {
      return ready;
    }
    long cycle = ready + 1;
    if (ready >= fullFrom[ports] && ready <= fullTo[ports]) {
      cycle = Math.max(cycle, fullTo[ports]);
    } else {
      fullFrom[ports] = ready;
    }
    while (!tryClaim(cycle, ports)) {
      cycle++;
    }
    fullTo[ports] = cycle;
    return cycle;
  }
}
