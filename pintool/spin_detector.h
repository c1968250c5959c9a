#pragma once

#include <cstdint>
#include <vector>

#include "slice_log.h"

namespace pacsim {

struct Spin {
  std::ptrdiff_t blocks = 0;  // at the end of the log; none if the thread is not spinning
  std::ptrdiff_t period = 0;
  std::vector<std::uint64_t> polled;  // the accesses that decide whether the loop goes on
};

// Threads take turns, so a thread that repeats one path over the same addresses, and whose exit
// depends on memory that it does not change, cannot get anywhere until its turn ends. Only the part
// of the log after the given instruction offset is considered.
Spin findSpin(const SliceLog& log, std::int64_t after, bool sawPause);

}  // namespace pacsim
