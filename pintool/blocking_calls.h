// System calls that wait or wake: futexes, sleeps, and pipes or sockets between threads.
#pragma once

#include <cstdint>

#include "thread.h"

namespace pacsim {

// Both need the lock. The second returns once the thread has its turn again.
void beforeBlockingCall(Thread& thread);
void afterBlockingCall(Thread& thread, std::int64_t result);

}  // namespace pacsim
