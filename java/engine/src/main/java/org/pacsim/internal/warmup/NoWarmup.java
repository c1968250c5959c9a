package org.pacsim.internal.warmup;

import java.util.function.Consumer;
import org.pacsim.internal.machine.Machine;
import org.pacsim.internal.threads.Work;

/** Leaves the machine as its last sample left it. */
final class NoWarmup implements Warmup {
  @Override
  public void skip(Work work) {
    // Nothing is kept.
  }

  @Override
  public boolean isFull() {
    return false;
  }

  @Override
  public Consumer<Machine> take() {
    return machine -> {};
  }
}
