package org.pacsim.internal.sampling.timed;

import java.util.Arrays;
import org.pacsim.internal.trace.Block;
import org.pacsim.internal.trace.Slice;

/**
 * Each block's usual cost: the mean cycles by which it has moved commit on in detail. That carries
 * a thread's speed over from the code on which it was measured to any other.
 */
final class BlockCosts {
  /** A block's first executions find the caches and predictors cold. */
  static final int FEWEST_EXECUTIONS = 16;

  // By block
  private double[] cycles = new double[0];
  private long[] executions = new long[0];

  /** Notes the cycles of one execution, and returns the block's usual cost. */
  double learn(Block block, double taken) {
    if (block.id >= cycles.length) {
      cycles = Arrays.copyOf(cycles, 2 * block.id + 1);
      executions = Arrays.copyOf(executions, cycles.length);
    }
    cycles[block.id] += taken;
    executions[block.id]++;
    return usual(block);
  }

  private double usual(Block block) {
    return cycles[block.id] / (double) executions[block.id];
  }

  /**
   * Returns a slice's cycles per instruction for a thread of some speed. Known blocks are as much
   * slower than usual as the measured code was, and the others have its CPI.
   */
  double cpi(Slice slice, Speed speed) {
    double known = 0;
    long unknownInstructions = 0;
    for (int i = 0; i < slice.blocks.length; i++) {
      Block block = slice.blocks[i];
      if (block.id < executions.length && executions[block.id] >= FEWEST_EXECUTIONS) {
        known += slice.counts[i] * usual(block);
      } else {
        unknownInstructions += (long) slice.counts[i] * block.instructions;
      }
    }
    return (known * speed.slowdown() + unknownInstructions * speed.cpi()) / slice.instructions;
  }
}
