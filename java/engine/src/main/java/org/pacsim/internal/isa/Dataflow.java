package org.pacsim.internal.isa;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.pacsim.internal.isa.Instruction.Kind;
import org.pacsim.internal.isa.Instruction.Operand;

/** The registers that an instruction's computation reads and writes, addresses aside. */
final class Dataflow {
  private static final int CARRY_FLAG = 0x1;
  private static final int OTHER_STATUS_FLAGS = 0x8D4;
  private static final Pattern CLEARS =
      Pattern.compile("xor|sub|v?pxor[dq]?|v?xorp[sd]|v?psub[bwdq]|v?pcmpgt[bwdq]");
  private static final Pattern IGNORES_INPUT = Pattern.compile("sbb|v?pcmpeq[bwdq]");
  private static final Pattern ZERO_EXTENDS = Pattern.compile("mov[dq]|cvtt?pd2(dq|ps)");

  final List<Integer> sources = new ArrayList<>();
  final List<Integer> destinations = new ArrayList<>();

  /** Whether the instruction zeroes a register by combining it with itself. */
  final boolean clears;

  Dataflow(Instruction instruction) {
    for (Operand operand : instruction.operands()) {
      if (operand.kind() == Kind.ADDRESS && instruction.mnemonic().equals("lea")) {
        add(sources, operand.register());
        add(sources, operand.index());
      } else if (operand.kind() == Kind.REGISTER && !isStackEngine(instruction, operand)) {
        if (operand.isRead() || (operand.isWritten() && merges(instruction, operand))) {
          add(sources, operand.register());
        }
        if (operand.isWritten()) {
          add(destinations, operand.register());
        }
      }
    }
    boolean sameInputs = readsOneRegisterTwice(instruction);
    clears = sameInputs && CLEARS.matcher(instruction.mnemonic()).matches();
    if (clears
        || (sameInputs && IGNORES_INPUT.matcher(instruction.mnemonic()).matches())
        || instruction.mnemonic().equals("nop")) {
      sources.clear();
    }
    addFlags(sources, instruction.flagsTested());
    addFlags(destinations, instruction.flagsChanged());
  }

  /** The decoders track what push, pop, call and ret do to the stack pointer. */
  private static boolean isStackEngine(Instruction instruction, Operand operand) {
    return operand.isHidden()
        && operand.register() == Registers.RSP
        && !instruction.mnemonic().equals("leave");
  }

  /** A write to part of a register has to wait for the rest of it. */
  private static boolean merges(Instruction instruction, Operand operand) {
    if (operand.isWrittenConditionally()) {
      return true;
    }
    if (operand.register() < Registers.FIRST_VECTOR) {
      return operand.bits() < Integer.SIZE;
    }
    boolean loadsScalar =
        instruction.mnemonic().startsWith("movs") && !instruction.memoryOperands().isEmpty();
    return operand.register() < Registers.FIRST_X87
        && !instruction.isVex()
        && operand.bits() < operand.value()
        && !loadsScalar
        && !ZERO_EXTENDS.matcher(instruction.mnemonic()).matches();
  }

  private static boolean readsOneRegisterTwice(Instruction instruction) {
    List<Operand> operands = instruction.operands();
    int first = instruction.isVex() ? 1 : 0;
    return operands.size() >= first + 2
        && operands.get(first).kind() == Kind.REGISTER
        && operands.get(first + 1).kind() == Kind.REGISTER
        && operands.get(first).bits() >= Integer.SIZE
        && operands.get(first).register() == operands.get(first + 1).register();
  }

  private static void addFlags(List<Integer> registers, int flags) {
    if ((flags & OTHER_STATUS_FLAGS) != 0) {
      add(registers, Registers.FLAGS);
    }
    if ((flags & CARRY_FLAG) != 0) {
      add(registers, Registers.CARRY);
    }
  }

  private static void add(List<Integer> registers, int register) {
    if (register != Registers.NONE && !registers.contains(register)) {
      registers.add(register);
    }
  }
}
