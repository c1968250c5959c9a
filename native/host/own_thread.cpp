#include "own_thread.h"

#include <csignal>
#include <system_error>
#include <thread>

namespace host {

// QEMU's signal handlers would crash on such a thread, so it starts with every signal blocked.
bool startOwnThread(void (*function)(void*), void* argument) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  bool started = true;
  try {
    std::thread(function, argument).detach();
  } catch (const std::system_error&) {
    started = false;
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return started;
}

}  // namespace host
