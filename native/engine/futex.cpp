#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>

// Wakes whoever waits on a word of shared memory.
extern "C" __attribute__((visibility("default"))) void pacsimFutexWake(void* word) {
  syscall(SYS_futex, word, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
}
