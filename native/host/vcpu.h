// What the host keeps for each running thread.
#pragma once

#include <array>
#include <cstdint>

#include "pin.H"

namespace host {

struct Context {
  ADDRINT toolRegister = 0;
  // The block's memory operands that have not been reported yet lie in [nextOperand, endOperand).
  const void* nextOperand = nullptr;
  const void* endOperand = nullptr;
  bool started = false;
  std::int64_t syscall = 0;
  std::int64_t result = 0;
  std::array<ADDRINT, 6> arguments{};
  PIN_MULTI_MEM_ACCESS_INFO gathered{};
};

constexpr unsigned kMaxLiveThreads = 4096;

// Indexed by QEMU's vCPU index, which is reused after a thread ends.
extern std::array<Context, kMaxLiveThreads> contexts;

}  // namespace host
