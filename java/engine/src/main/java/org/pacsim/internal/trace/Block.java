package org.pacsim.internal.trace;

/** A run of instructions with one entry, as the program's bytes. */
public final class Block {
  private static final int MAX_INSTRUCTIONS = 512;
  private static final int MAX_INSTRUCTION_BYTES = 15;
  private static final int MAX_SLOTS = 16;

  public final int id;
  public final long address;
  public final boolean closesLoop;
  public final int instructions;

  /** The number of addresses that each execution logs. */
  public final int slots;

  private final byte[] slotsByInstruction;
  private final byte[] code;

  Block(int id, ByteReader in) {
    this.id = id;
    address = in.varint();
    closesLoop = (in.varint() & 1) != 0;
    instructions = in.upTo(MAX_INSTRUCTIONS);
    slotsByInstruction = in.bytes(instructions);
    code = in.bytes(in.upTo(instructions * MAX_INSTRUCTION_BYTES));
    int sum = 0;
    for (byte count : slotsByInstruction) {
      if (count < 0 || count > MAX_SLOTS) {
        throw new DamagedTrace("an instruction has too many operands");
      }
      sum += count;
    }
    slots = sum;
    if (instructions == 0 || code.length < instructions) {
      throw new DamagedTrace("a block lacks code");
    }
  }

  public int slotsOf(int instruction) {
    return slotsByInstruction[instruction];
  }

  /** Returns the machine code, which must not be changed. */
  public byte[] code() {
    return code;
  }
}
