#pragma once

#include "scheduler.h"
#include "thread.h"
#include "watched_words.h"

namespace pacsim {

// Synchronisation in user space: turns accesses to watched words into events, and parks threads
// that spin. Every call but isNews needs the lock.
class SharedMemory {
 public:
  explicit SharedMemory(Scheduler& scheduler) : scheduler_(scheduler) {}

  // Whether a plain access has to be settled.
  bool isNews(const Thread& thread, std::uint64_t access);
  // Deals with the accesses of the block that has just run.
  void settle(Thread& thread);

  // Watches a word that threads wait on in the kernel, and notes that the thread has read it.
  void readFutex(Thread& thread, std::uint64_t address);
  void watchExitWord(std::uint64_t address);

  // If the thread is spinning, takes the spin out of its log and parks it.
  bool parkIfSpinning(Thread& thread);
  void unpark(Thread& thread);
  // Finds changes to polled words that no access showed: wide stores, and the kernel's.
  void recheckPolledWords(Thread& thread);

 private:
  void read(Thread& thread, const Word& word);
  void wrote(Thread& thread, Word& word, EventKind kind, bool isNew);

  Scheduler& scheduler_;
  WatchedWords words_;
};

}  // namespace pacsim
