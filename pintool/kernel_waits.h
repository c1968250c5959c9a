#pragma once

#include <cstdint>

#include "control_page.h"
#include "scheduler.h"

namespace pacsim {

// Threads that block in the kernel, and who wakes them. A woken thread is runnable from the wake,
// whenever the host gets round to it. Every call needs the lock.
class KernelWaits {
 public:
  // What threads wait for in poll, select and epoll, and in calls that end for outside reasons.
  static constexpr std::uint64_t kAnyChannel = 1;
  static constexpr std::uint64_t kNothing = 2;

  KernelWaits(Scheduler& scheduler, ControlPage& control)
      : scheduler_(scheduler), control_(control) {}

  void block(Thread& thread, std::uint64_t cause);
  void sleep(Thread& thread, std::int64_t nanoseconds);
  void wake(Thread& waker, std::uint64_t cause, std::uint64_t count);
  void requeue(std::uint64_t from, std::uint64_t to);

  // Call when any system call returns. Waits for the thread's turn, and logs what ended its wait.
  void resume(Thread& thread, bool wokenByKernel, bool timedOut);

 private:
  Thread* firstWaiter(std::uint64_t cause) const;
  void takePlaceOfAbsentee(Thread& thread);

  Scheduler& scheduler_;
  ControlPage& control_;
  std::uint64_t waits_ = 0;
};

}  // namespace pacsim
