package org.pacsim.internal.isa;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.trace.Block;

/** A block as micro-ops. The arrays must not be changed. */
public final class DecodedBlock {
  /** How a block ends. */
  public enum Exit {
    FALLS_THROUGH,
    CONDITIONAL,
    JUMP,
    INDIRECT_JUMP,
    CALL,
    INDIRECT_CALL,
    RETURN
  }

  /** Latencies in the table are in this many bits' fraction of a cycle. */
  public static final int FRACTION_BITS = 12;

  // The columns of the table
  public static final int KIND = 0;
  public static final int SLOTS = 1;
  public static final int SOURCE = 2;

  /** For a store, the source of its data. */
  public static final int DESTINATION = 4;

  public static final int PORTS = 5;

  /** For an access, its size less one. */
  public static final int LATENCY = 6;

  /** An access's address slot; a computation's third source and other destinations, a byte each. */
  public static final int EXTRA = 7;

  public static final int COLUMNS = 8;

  public final long address;

  /** The address just after the block. */
  public final long end;

  public final long[] uops;

  /** The same micro-ops with their fields spread out, one to a row, for the hot loop. */
  public final int[] table;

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
    this.table =
        Arrays.stream(this.uops).mapToObj(DecodedBlock::row).flatMapToInt(Arrays::stream).toArray();
  }

  private static int[] row(long uop) {
    int kind = Uop.kind(uop);
    boolean accesses = kind == Uop.LOAD || kind == Uop.STORE;
    return new int[] {
      kind,
      Uop.slots(uop),
      Uop.source(uop, 0),
      Uop.source(uop, 1),
      kind == Uop.STORE ? Uop.source(uop, 2) : Uop.destination(uop, 0),
      Uop.ports(uop),
      accesses ? Uop.lastByte(uop) : Uop.latency(uop) << FRACTION_BITS,
      accesses
          ? Uop.addressSlot(uop)
          : Uop.source(uop, 2) | Uop.destination(uop, 1) << 8 | Uop.destination(uop, 2) << 16
    };
  }
}
