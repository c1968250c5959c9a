// Decoded code, as the tool sees it while it instruments a block.
#pragma once

#include <Zydis/Zydis.h>

#include <array>
#include <optional>
#include <vector>

#include "pin.H"

namespace host {

// One INS_InsertCall: function(tool register, constant, third argument).
struct Request {
  AFUNPTR function = nullptr;
  ADDRINT constant = 0;
  IARG_TYPE third = IARG_END;
  unsigned operandOrRegister = 0;
};

struct Instruction {
  ADDRINT address = 0;
  ZydisDecodedInstruction decoded{};
  std::array<ZydisDecodedOperand, ZYDIS_MAX_OPERAND_COUNT> operands{};
  std::vector<unsigned> memoryOperands;  // indexes into operands
  std::vector<REG> reads;
  std::vector<REG> writes;
  std::vector<Request> requests;
  Instruction* next = nullptr;
};

struct Trace {
  std::vector<Instruction> instructions;
};

std::optional<Instruction> decode(ADDRINT address, std::size_t size);

REG wholeRegister(ZydisRegister reg);

}  // namespace host
