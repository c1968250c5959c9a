package org.pacsim.internal.sampling.timed;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.machine.stats.Counter;
import org.pacsim.internal.support.Vector;
import org.pacsim.internal.trace.Block;
import org.pacsim.internal.trace.Slice;

/**
 * Estimates the misses and other events of the gaps, block by block. A rate for all instructions
 * would be biased: intervals of a fixed time hold more of some code than their share.
 */
final class BlockEvents {
  private static final class OfBlock {
    final int instructions;
    long executions;
    long detailed;

    // Of the detailed executions
    double weight;
    final double[] events = new double[Counter.COUNT];

    OfBlock(Block block) {
      instructions = block.instructions;
    }
  }

  private @Nullable OfBlock[] byId = new OfBlock[0];
  private final List<OfBlock> blocks = new ArrayList<>();
  private double weight = 1;

  private OfBlock of(Block block) {
    if (block.id >= byId.length) {
      byId = Arrays.copyOf(byId, 2 * block.id + 1);
    }
    OfBlock known = byId[block.id];
    if (known == null) {
      known = new OfBlock(block);
      byId[block.id] = known;
      blocks.add(known);
    }
    return known;
  }

  /** Says for how much of the run the executions in detail stand from now on, in any unit. */
  void weigh(double newWeight) {
    weight = newWeight;
  }

  /** Notes an execution in detail, by the counts before and after it. */
  void learn(Block block, long[] before, long[] after) {
    OfBlock known = of(block);
    known.detailed++;
    known.weight += weight;
    for (int i = 0; i < after.length; i++) {
      known.events[i] += weight * (double) (after[i] - before[i]);
    }
  }

  /** Notes a slice that has run, in any mode. */
  void add(Slice slice) {
    for (int i = 0; i < slice.blocks.length; i++) {
      of(slice.blocks[i]).executions += slice.counts[i];
    }
  }

  /** Returns the events of what was skipped. Blocks that are hardly known have the mean rates. */
  Vector skipped() {
    double[] estimate = new double[Counter.COUNT];
    double[] seen = new double[Counter.COUNT];
    double seenInstructions = 0;
    double unknownInstructions = 0;
    for (OfBlock block : blocks) {
      Vector events = Vector.of(block.events);
      events.addTo(seen, 1);
      seenInstructions += block.weight * block.instructions;
      double skipped = (double) Math.max(0, block.executions - block.detailed);
      if (block.detailed >= BlockCosts.FEWEST_EXECUTIONS) {
        events.addTo(estimate, skipped / block.weight);
      } else {
        unknownInstructions += skipped * block.instructions;
      }
    }
    Vector.of(seen).addTo(estimate, unknownInstructions / Math.max(1, seenInstructions));
    return Vector.of(estimate);
  }
}
