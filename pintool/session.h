#pragma once

#include <string>

#include "control_page.h"
#include "kernel_waits.h"
#include "os.h"
#include "queue_writer.h"
#include "scheduler.h"
#include "shared_memory.h"

namespace pacsim {

// Everything that the tool keeps for one run. The lock guards it all; since threads take turns, it
// is seldom contended.
struct Session {
  Session(const std::string& directory, ControlPage& page)
      : control(page),
        queue(directory + "/queue", page),
        scheduler(lock, page, queue),
        memory(scheduler),
        waits(scheduler, page) {}

  Lock lock;
  ControlPage& control;
  QueueWriter queue;
  Scheduler scheduler;
  SharedMemory memory;
  KernelWaits waits;
  bool threaded = false;
};

extern Session* session;

}  // namespace pacsim
