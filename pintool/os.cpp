#include "os.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <ctime>

#include "pin.H"

namespace pacsim {

void fail(const std::string& message) {
  constexpr int kPacsimFailed = 125;
  const std::string line = "pacsim: " + message + "\n";
  syscall(SYS_write, STDERR_FILENO, line.data(), line.size());
  _exit(kPacsimFailed);
}

bool waitWhile(std::atomic<std::uint32_t>& word, std::uint32_t value, std::int64_t nanoseconds) {
  constexpr std::int64_t kSecond = 1000 * kMillisecond;
  const timespec timeout{nanoseconds / kSecond, nanoseconds % kSecond};
  return syscall(SYS_futex, &word, FUTEX_WAIT, value, &timeout) == 0 || errno != ETIMEDOUT;
}

void wakeOne(std::atomic<std::uint32_t>& word) { syscall(SYS_futex, &word, FUTEX_WAKE, 1); }

std::uint8_t* mapFile(const std::string& path, std::size_t bytes) {
  const int file = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (file < 0 || (syscall(SYS_fallocate, file, 0, 0L, bytes) != 0 &&
                   (errno != EOPNOTSUPP || syscall(SYS_ftruncate, file, bytes) != 0))) {
    fail("cannot write " + path + ": " + std::strerror(errno));
  }
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) {
    fail("cannot map " + path + ": " + std::strerror(errno));
  }
  close(file);
  return static_cast<std::uint8_t*>(memory);
}

bool isAsleep(std::uint32_t tid) {
  const std::string path = "/proc/self/task/" + std::to_string(tid) + "/stat";
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) {
    return true;
  }
  std::array<char, 128> text{};
  const bool wasRead = read(file, text.data(), text.size() - 1) > 0;
  close(file);
  const char* nameEnd = std::strrchr(text.data(), ')');
  return !wasRead || nameEnd == nullptr || (nameEnd[2] != 'R' && nameEnd[2] != 'D');
}

std::uint64_t peek(std::uint64_t address, std::size_t bytes) {
  std::uint64_t value = 0;
  PIN_SafeCopy(&value, reinterpret_cast<const void*>(address), std::min(bytes, sizeof value));
  return value;
}

void Lock::acquire() {
  std::uint32_t expected = kFree;
  if (!state_.compare_exchange_strong(expected, kHeld)) {
    while (state_.exchange(kContended) != kFree) {
      waitWhile(state_, kContended, 100 * kMillisecond);
    }
  }
}

void Lock::wakeOnRelease(std::atomic<std::uint32_t>& word) {
  if (toWake_ != nullptr) {
    wakeOne(*toWake_);
  }
  toWake_ = &word;
}

void Lock::release() {
  std::atomic<std::uint32_t>* word = toWake_;
  toWake_ = nullptr;
  if (state_.exchange(kFree) == kContended) {
    wakeOne(state_);
  }
  if (word != nullptr) {
    wakeOne(*word);
  }
}

}  // namespace pacsim
