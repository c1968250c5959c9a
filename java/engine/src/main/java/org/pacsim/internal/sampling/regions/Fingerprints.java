package org.pacsim.internal.sampling.regions;

import java.util.Arrays;
import java.util.BitSet;
import java.util.SplittableRandom;
import org.pacsim.internal.trace.Block;
import org.pacsim.internal.trace.Slice;

/**
 * The online projection of basic block vectors (Pac-Sim, 3.2): 16 hashes of each block's address.
 */
public final class Fingerprints {
  public static final int DIMENSIONS = 16;
  private static final int SEEDED_BY_ADDRESS = 4;
  private static final long STATE_MASK = (1L << 48) - 1;

  private final boolean centred;
  private float[] byBlock = new float[0];
  private final BitSet known = new BitSet();

  /**
   * The paper's hashes all lie between 0 and 1, so any two mixes of many blocks point the same way;
   * centred ones keep them apart.
   */
  public Fingerprints(boolean centred) {
    this.centred = centred;
  }

  /** Returns the state of drand48 after srand48 and one draw; its value is that over 2^48. */
  public static long drand48(long seed) {
    return (((seed & 0xFFFFFFFFL) << 16 | 0x330E) * 0x5DEECE66DL + 0xB) & STATE_MASK;
  }

  /** Adds the fingerprint of every block that a slice ran, weighted by its instructions. */
  public void accumulate(Slice slice, double[] vector) {
    for (int i = 0; i < slice.blocks.length; i++) {
      Block block = slice.blocks[i];
      if (!known.get(block.id)) {
        hash(block);
      }
      double weight = (double) slice.counts[i] * block.instructions;
      for (int dimension = 0; dimension < DIMENSIONS; dimension++) {
        vector[dimension] += weight * byBlock[block.id * DIMENSIONS + dimension];
      }
    }
  }

  private void hash(Block block) {
    known.set(block.id);
    if (byBlock.length <= block.id * DIMENSIONS) {
      byBlock = Arrays.copyOf(byBlock, (block.id + 1024) / 2 * 3 * DIMENSIONS);
    }
    long[] states = new long[DIMENSIONS];
    SplittableRandom random = new SplittableRandom(block.address);
    for (int i = 0; i < DIMENSIONS; i++) {
      states[i] =
          drand48(i < SEEDED_BY_ADDRESS ? block.address + i : states[i - SEEDED_BY_ADDRESS] >>> 16);
      byBlock[block.id * DIMENSIONS + i] =
          (float) (centred ? random.nextDouble(-1, 1) : states[i] / (STATE_MASK + 1.0));
    }
  }
}
