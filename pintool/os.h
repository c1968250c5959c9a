// Waiting, locking and files, on nothing but system calls: Pin's C runtime has no pthreads.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string>

namespace pacsim {

constexpr std::int64_t kMillisecond = 1000000;  // in nanoseconds

// Ends the process with one line and the status that means "pacsim itself failed".
[[noreturn]] void fail(const std::string& message);

// Sleeps while the word holds the value. Returns false if the time ran out.
bool waitWhile(std::atomic<std::uint32_t>& word, std::uint32_t value, std::int64_t nanoseconds);
void wakeOne(std::atomic<std::uint32_t>& word);

// Maps a whole file, shared, and keeps no descriptor: the program may close them all. The space is
// allocated at once, so that a full disk is an error here and not a SIGBUS later.
std::uint8_t* mapFile(const std::string& path, std::size_t bytes);

// Whether a thread of this process is waiting for something, as opposed to waiting for a CPU.
bool isAsleep(std::uint32_t tid);

// Reads up to eight bytes of the program's memory; zero if they are not mapped.
std::uint64_t peek(std::uint64_t address, std::size_t bytes);

class Lock {
 public:
  void acquire();
  void release();
  // A thread woken any sooner would only run into the lock.
  void wakeOnRelease(std::atomic<std::uint32_t>& word);

 private:
  enum State : std::uint8_t { kFree, kHeld, kContended };
  std::atomic<std::uint32_t> state_{kFree};
  std::atomic<std::uint32_t>* toWake_ = nullptr;
};

class Guard {
 public:
  explicit Guard(Lock& lock) : lock_(lock) { lock_.acquire(); }
  ~Guard() { lock_.release(); }
  Guard(const Guard&) = delete;
  Guard& operator=(const Guard&) = delete;

 private:
  Lock& lock_;
};

}  // namespace pacsim
