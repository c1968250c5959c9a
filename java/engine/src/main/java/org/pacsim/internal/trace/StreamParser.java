package org.pacsim.internal.trace;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.pacsim.internal.support.Failure;

/** Builds blocks and slices from the records of one stream, live or captured. */
public final class StreamParser {
  private static final int MAX_BLOCKS = 1 << 23;

  private final List<Block> blocks;
  private long position;
  private long slices;

  public StreamParser() {
    this(new ArrayList<>());
  }

  private StreamParser(List<Block> blocks) {
    this.blocks = blocks;
  }

  /** Returns a parser for another reader of the same stream, once this one has every block. */
  public StreamParser sharingBlocks() {
    return new StreamParser(Collections.unmodifiableList(blocks));
  }

  public Block addBlock(ByteReader record) {
    if (blocks.size() == MAX_BLOCKS) {
      throw new Failure("the program has more than " + MAX_BLOCKS + " distinct blocks of code");
    }
    Block block = new Block(blocks.size(), record);
    blocks.add(block);
    return block;
  }

  /** Returns the number of instructions before the next slice. */
  public long position() {
    return position;
  }

  /** Says where the next slice lies, after a jump. */
  public void moveTo(long instruction, long sliceNumber) {
    slices = sliceNumber;
    position = instruction;
  }

  public Slice slice(ByteReader profile, Part footprint, Part detail) {
    Slice slice = new Slice(profile, blocks, position, slices++, footprint, detail);
    position += slice.instructions;
    return slice;
  }
}
