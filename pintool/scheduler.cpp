#include "scheduler.h"

#include <algorithm>

namespace pacsim {
namespace {

constexpr std::int64_t kMostPatience = 8 * kMillisecond;
constexpr std::int64_t kLeastPatience = kMillisecond / 16;

Time dueTime(const Thread& thread) {
  switch (thread.state) {
    case Thread::kRunnable:
      return thread.time;
    case Thread::kParked:
      return thread.nextPoll;
    default:
      return kNever;
  }
}

}  // namespace

Scheduler::Scheduler(Lock& lock, ControlPage& control, QueueWriter& queue)
    : lock_(lock), control_(control), pipe_(queue, control), patience_(kMostPatience) {}

Thread& Scheduler::adopt(std::uint32_t id) {
  auto* thread = new Thread;
  thread->id = id;
  threads_.push_back(thread);
  if (holder_ == nullptr) {
    chooseHolder();
  }
  return *thread;
}

Thread& Scheduler::create(Time start) {
  Thread& thread = adopt(control_.threads++);
  thread.time = start;
  if (!holdsTurn(thread)) {
    rival_ = std::min(rival_, start);
  }
  return thread;
}

void Scheduler::remove(Thread& thread) {
  threads_.erase(std::find(threads_.begin(), threads_.end(), &thread));
  thread.state = Thread::kBlocked;
  endSlice(thread);
  pipe_.mark(kAfterThreadChange);
  passTurn(thread);
}

bool Scheduler::hasRunnableRival() const {
  return std::any_of(threads_.begin(), threads_.end(), [this](const Thread* thread) {
    return thread != holder_ && thread->state == Thread::kRunnable && thread->time <= roundEnd_;
  });
}

// The newest spare buffer is the one in the host's cache.
void Scheduler::takeBuffer(Thread& thread) {
  if (thread.log.buffer != nullptr) {
    return;
  }
  if (spareBuffers_.empty()) {
    spareBuffers_.push_back(newLogBuffer());
  }
  thread.log.restartIn(spareBuffers_.back());
  spareBuffers_.pop_back();
}

void Scheduler::endSlice(Thread& thread) {
  takeBuffer(thread);
  SliceLog& log = thread.log;
  const std::int64_t instructions = log.instructions();
  thread.time = thread.now();
  if (!finished_ && (instructions > 0 || !log.events.empty())) {
    pipe_.send(thread.id, log);
    log.spinInstructions = 0;
  }
  pipe_.mark(static_cast<SliceFlag>(thread.flagAfterSlice));
  thread.flagAfterSlice = 0;
  thread.endsSlice = false;
  thread.cost = control_.instructionCost[thread.id % control_.instructionCost.size()];
  thread.workSinceSpin += instructions;
  thread.lastSyncOffset = std::max(thread.lastSyncOffset - instructions, -kSliceInstructions);
  thread.lastChangeOffset = thread.nextSpinCheck = 0;
  thread.sawPause = false;
  log.clear();
  progress_++;
}

void Scheduler::passTurn(Thread& thread) {
  endSlice(thread);
  spareBuffers_.push_back(thread.log.buffer);
  thread.log.buffer = nullptr;
  thread.wokeAnother = false;
  if (holdsTurn(thread)) {
    chooseHolder();
  }
}

void Scheduler::chooseHolder() {
  const Thread* previous = holder_;
  holder_ = nullptr;
  Time earliest = kNever;
  rival_ = kNever;
  // No thread passes another's deadline, however late the host lets that wait run out.
  const bool anyRuns = std::any_of(threads_.begin(), threads_.end(),
                                   [](const Thread* thread) { return dueTime(*thread) != kNever; });
  for (Thread* thread : threads_) {
    const Time due =
        anyRuns && thread->state == Thread::kBlocked ? thread->deadline : dueTime(*thread);
    rival_ = std::min(rival_, std::max(due, earliest));
    if (due < earliest) {
      earliest = due;
      holder_ = thread;
    }
  }
  progress_++;
  if (holder_ == nullptr) {
    return;
  }
  present_ = std::max(present_, earliest);
  if (earliest >= roundEnd_) {
    roundEnd_ = (earliest / kQuantum + 1) * kQuantum;
    pipe_.mark(kAfterRound);
    patience_ = std::min(2 * patience_, kMostPatience);
  }
  holder_->time = earliest;
  if (holder_ != previous) {
    holder_->turnsGranted++;
    lock_.wakeOnRelease(holder_->turnsGranted);
  }
}

// The holder may have blocked in a system call that was expected to return, or its host may be
// waiting for every other thread to finish its block, as QEMU does to fork or to crash. One that
// waits for the engine has the lock, and has made progress by the time it lets go.
bool Scheduler::holderIsStuck(std::uint64_t progress) {
  const auto unchanged = [&] { return progress == progress_ && holder_ != nullptr; };
  if (!unchanged() || holder_->tid == 0) {
    return false;
  }
  const std::uint32_t tid = holder_->tid;
  lock_.release();
  const bool asleep = isAsleep(tid);
  lock_.acquire();
  return asleep && unchanged();
}

void Scheduler::awaitTurn(Thread& thread) {
  int suspicions = 0;
  while (!holdsTurn(thread) && !finished_) {
    const std::uint32_t granted = thread.turnsGranted;
    const std::uint64_t progress = progress_;
    const std::int64_t timeout = patience_ * static_cast<std::int64_t>(1 + threads_.size() / 16);
    lock_.release();
    const bool woken = waitWhile(thread.turnsGranted, granted, timeout);
    lock_.acquire();
    suspicions = !woken && holderIsStuck(progress) ? suspicions + 1 : 0;
    if (suspicions < 2 || holdsTurn(thread)) {
      continue;
    }
    suspicions = 0;
    patience_ = std::max(patience_ / 2, kLeastPatience);
    if (holder_->inKernel && !holder_->returned && !holder_->forks) {
      holder_->state = Thread::kBlocked;
      holder_->deadline = kNever;
      passTurn(*holder_);
    } else if (!thread.inKernel) {
      break;
    }
  }
  takeBuffer(thread);
}

void Scheduler::awaitRelease(Thread& thread) {
  constexpr int kMostNaps = 1000;
  const Time lastRound = roundEnd_ + kQuantum;
  for (int naps = 0; naps < kMostNaps && thread.state == Thread::kBlocked && holder_ != nullptr &&
                     !holdsTurn(thread) && roundEnd_ <= lastRound && !finished_;
       naps++) {
    const std::uint32_t granted = thread.turnsGranted;
    lock_.release();
    waitWhile(thread.turnsGranted, granted, kMillisecond);
    lock_.acquire();
  }
}

void Scheduler::release(Thread& waker, Thread& waiter) {
  if (!hasRunnableRival()) {
    waker.flagAfterSlice |= kAfterBarrier;
    waker.endsSlice = true;
  }
  waker.wokeAnother = true;
  waiter.state = Thread::kRunnable;
  waiter.time = std::max(waiter.waitStart, waker.now());
  waiter.unexplainedSpin = 0;
  rival_ = std::min(rival_, waiter.time);
}

void Scheduler::rejoin(Thread& thread) {
  thread.state = Thread::kRunnable;
  thread.time = std::max(thread.time, present_);
  if (holder_ == nullptr) {
    chooseHolder();
  } else if (!holdsTurn(thread)) {
    rival_ = std::min(rival_, thread.time);
  }
}

void Scheduler::finish() {
  if (!finished_) {
    pipe_.close();
    finished_ = true;
    for (Thread* thread : threads_) {
      thread->turnsGranted++;
      wakeOne(thread->turnsGranted);
    }
  }
}

}  // namespace pacsim
