#include "lifecycle.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <new>

#include "blocking_calls.h"
#include "cpu_count.h"
#include "session.h"

namespace pacsim {
namespace {

constexpr std::uint64_t kCloneThread = 0x10000;
constexpr std::uint64_t kCloneClearsTid = 0x200000;
constexpr std::uint64_t kClone3 = 435;
constexpr std::size_t kTidBytes = 4;

REG threadRegister;
bool hasMainThread = false;
std::atomic<std::uint32_t> births{0};

Thread& threadOf(const CONTEXT* context) {
  return *reinterpret_cast<Thread*>(PIN_GetContextReg(context, threadRegister));
}

// A new thread can run before its parent's clone has returned and made a record of it.
Thread& claimRecord(std::uint32_t tid) {
  for (;;) {
    const std::vector<Thread*>& threads = session->scheduler.threads();
    const auto found = std::find_if(threads.begin(), threads.end(),
                                    [tid](const Thread* thread) { return thread->tid == tid; });
    if (found != threads.end()) {
      return **found;
    }
    if (session->scheduler.finished()) {
      return *new Thread;
    }
    const std::uint32_t seen = births;
    session->lock.release();
    waitWhile(births, seen, kMillisecond);
    session->lock.acquire();
  }
}

Thread& startMainThread(std::uint32_t tid) {
  hasMainThread = true;
  const ControlPage& control = session->control;
  Thread& thread = control.threads == 0 ? session->scheduler.create(0)
                                        : session->scheduler.adopt(control.threadAfterExec);
  thread.tid = tid;
  return thread;
}

VOID onThreadStart(THREADID /*id*/, CONTEXT* context, INT32 /*flags*/, VOID* /*data*/) {
  const std::uint32_t tid = PIN_GetTid();
  session->lock.acquire();
  Thread& thread = hasMainThread ? claimRecord(tid) : startMainThread(tid);
  session->lock.release();
  PIN_SetContextReg(context, threadRegister, reinterpret_cast<ADDRINT>(&thread));
}

bool isClone(const Thread::Syscall& call) {
  return call.number == SYS_clone || call.number == kClone3;
}

std::uint64_t cloneFlags(const Thread::Syscall& call) {
  return call.number == SYS_clone ? call.arguments[0] : peek(call.arguments[0], 8);
}

bool forks(const Thread::Syscall& call) {
  return call.number == SYS_fork || call.number == SYS_vfork ||
         (isClone(call) && (cloneFlags(call) & kCloneThread) == 0);
}

void spawn(Thread& parent, std::uint32_t tid) {
  const Thread::Syscall& call = parent.syscall;
  Thread& child = session->scheduler.create(parent.now());
  child.tid = tid;
  if ((cloneFlags(call) & kCloneClearsTid) != 0) {
    child.exitWord = call.number == SYS_clone ? call.arguments[3] : peek(call.arguments[0] + 16, 8);
  }
  session->threaded = true;
  parent.log.add(EventKind::Spawn, 0, child.id);
  parent.flagAfterSlice |= kAfterThreadChange;
  parent.endsSlice = true;
  births++;
  wakeOne(births);
}

// A join depends on the exit through the word that the kernel clears.
void exitThread(Thread& thread) {
  if (thread.exitWord != 0) {
    session->memory.watchExitWord(thread.exitWord);
    thread.log.add(EventKind::Exit, thread.exitWord);
    session->waits.wake(thread, thread.exitWord, 1);
  } else {
    thread.log.add(EventKind::Exit);
  }
  session->scheduler.remove(thread);
  if (session->scheduler.threads().empty()) {
    session->scheduler.finish();
  }
}

void beforeSyscall(Thread& thread) {
  Scheduler& scheduler = session->scheduler;
  Block* block = thread.log.lastBlock();
  if (thread.syscall.number == SYS_sched_yield && block != nullptr) {
    block->pauses = true;
    block->checkEveryTime();
    return;
  }
  thread.lastChangeOffset = thread.log.instructions();
  thread.forks = forks(thread.syscall);
  session->memory.unpark(thread);
  switch (thread.syscall.number) {
    case SYS_exit:
      return exitThread(thread);
    case SYS_exit_group:
      scheduler.endSlice(thread);
      return scheduler.finish();
    case SYS_kill:
    case SYS_tgkill:  // the process may not live to end another slice
      scheduler.endSlice(thread);
      return scheduler.flush();
    default:
      return beforeBlockingCall(thread);
  }
}

VOID onSyscallEntry(THREADID /*id*/, CONTEXT* context, SYSCALL_STANDARD standard, VOID* /*data*/) {
  Thread& thread = threadOf(context);
  thread.syscall = {};
  thread.syscall.number = PIN_GetSyscallNumber(context, standard);
  for (UINT32 i = 0; i < thread.syscall.arguments.size(); i++) {
    thread.syscall.arguments[i] = PIN_GetSyscallArgument(context, standard, i);
  }
  disguiseHostBefore(thread.syscall);
  const Guard guard(session->lock);
  if (session->scheduler.finished()) {
    return;
  }
  // A call that a signal restarts may not have reported its return.
  if (thread.inKernel) {
    session->waits.resume(thread, false, false);
  }
  thread.inKernel = thread.returned = true;
  session->scheduler.awaitTurn(thread);
  thread.returned = false;
  session->memory.settle(thread);
  beforeSyscall(thread);
}

VOID onSyscallExit(THREADID /*id*/, CONTEXT* context, SYSCALL_STANDARD standard, VOID* /*data*/) {
  Thread& thread = threadOf(context);
  const auto error = static_cast<std::int64_t>(PIN_GetSyscallErrno(context, standard));
  const auto result =
      error != 0 ? -error : static_cast<std::int64_t>(PIN_GetSyscallReturn(context, standard));
  disguiseHostAfter(thread.syscall, result, session->control.cores);
  const Guard guard(session->lock);
  thread.log.checkAfter(0);
  if (session->scheduler.finished()) {
    return;
  }
  if (thread.syscall.number == SYS_exit) {  // a signal came first, and the call will be made again
    session->scheduler.readmit(thread);
  }
  afterBlockingCall(thread, result);
  if (result > 0 && thread.forks) {
    thread.log.add(EventKind::Note, 0, static_cast<std::uint64_t>(Note::ForkedChild));
  } else if (result > 0 && isClone(thread.syscall)) {
    spawn(thread, static_cast<std::uint32_t>(result));
  }
  thread.forks = false;
}

// A child shares the queue's mappings, and must never write to them.
VOID onForkInChild(THREADID /*id*/, const CONTEXT* /*context*/, VOID* /*data*/) {
  new (&session->lock) Lock;
  session->scheduler.abandon();
}

// The thread that calls execve goes on in the new program; every other ends.
BOOL onExec(CHILD_PROCESS /*child*/, VOID* /*data*/) {
  const std::uint32_t tid = PIN_GetTid();
  const Guard guard(session->lock);
  Scheduler& scheduler = session->scheduler;
  if (scheduler.finished()) {
    return false;
  }
  for (Thread* thread : scheduler.threads()) {
    if (thread->tid == tid) {
      session->control.threadAfterExec = thread->id;
    } else {
      thread->log.add(EventKind::Exit);
    }
    scheduler.endSlice(*thread);
  }
  scheduler.flush();
  return true;
}

}  // namespace

void followProgram(REG toolRegister) {
  threadRegister = toolRegister;
  PIN_AddThreadStartFunction(onThreadStart, nullptr);
  PIN_AddSyscallEntryFunction(onSyscallEntry, nullptr);
  PIN_AddSyscallExitFunction(onSyscallExit, nullptr);
  PIN_AddForkFunction(FPOINT_AFTER_IN_CHILD, onForkInChild, nullptr);
  PIN_AddFollowChildProcessFunction(onExec, nullptr);
}

}  // namespace pacsim
