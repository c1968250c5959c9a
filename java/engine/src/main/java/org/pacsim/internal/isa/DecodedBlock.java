package org.pacsim.internal.isa;

import org.jspecify.annotations.Nullable;
import org.pacsim.internal.trace.Block;

/** A block as micro-ops. The arrays must not be changed. */
public final class DecodedBlock {
  /** How a block ends. */
  public enum Exit { FALLS_THROUGH, CONDITIONAL, JUMP, INDIRECT_JUMP, CALL, INDIRECT_CALL, RETURN }

  public final long address;

  /** The address just after the block. */
  public final long end;

  public final long[] uops;

  /** By micro-op, its instruction's distance from the start. */
  public final int[] offsets;

  public final Exit exit;
  public final long exitAddress;

  /** The instructions that had no timing of their own. */
  public final int fallbacks;

  /** For one iteration of a rep instruction, how it is timed. */
  public final @Nullable Repeat repeat;

  /**
   * A rep instruction costs some cycles to start, then runs its micro-ops once in every {@code
   * granule} bytes.
   */
  public record Repeat(int startCycles, int elementBytes, int granule) {}

  DecodedBlock(Block block, UopList uops, Exit exit, int fallbacks, @Nullable Repeat repeat) {
    this.address = block.address;
    this.end = block.address + block.code().length;
    this.uops = uops.uops();
    this.offsets = uops.offsets();
    this.exit = exit;
    this.exitAddress = address + offsets[offsets.length - 1];
    this.fallbacks = fallbacks;
    this.repeat = repeat;
  }
}
