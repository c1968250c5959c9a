// The analysis routines: what runs as the program does.
#pragma once

#include "block.h"
#include "pin.H"
#include "thread.h"

namespace pacsim {

// An operand's constant holds its slot, its size and direction as a logged access has them, and
// for an atomic whether it adds.
constexpr ADDRINT kOperandSlot = 0xFFFF;
constexpr ADDRINT kOperandAdds = 0x10000;

enum MarkConvention : std::uint8_t { kSniperMark, kZsimMark };

VOID onBlock(Thread* thread, Block* block);
VOID onAccess(Thread* thread, ADDRINT operand, ADDRINT address);
VOID onAtomic(Thread* thread, ADDRINT operand, ADDRINT address);
VOID onGather(Thread* thread, ADDRINT operand, const PIN_MULTI_MEM_ACCESS_INFO* elements);
VOID onMark(Thread* thread, ADDRINT convention, ADDRINT command);

}  // namespace pacsim
