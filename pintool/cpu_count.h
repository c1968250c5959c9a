// Shows the program the simulated number of CPUs instead of the host's.
#pragma once

#include <cstdint>

#include "thread.h"

namespace pacsim {

void disguiseHostBefore(Thread::Syscall& call);
void disguiseHostAfter(const Thread::Syscall& call, std::int64_t result, std::uint32_t cores);

}  // namespace pacsim
