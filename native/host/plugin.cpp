// The entry point that QEMU calls: starts the tool, and turns threads and system calls into Pin's
// callbacks.
#include <dlfcn.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstring>

#include "analysis_calls.h"
#include "exec.h"
#include "failure.h"
#include "guest_memory.h"
#include "images.h"
#include "qemu_api.h"
#include "tool.h"
#include "vcpu.h"

extern "C" {
__attribute__((visibility("default"))) int qemu_plugin_version = 1;
}

namespace host {

std::array<Context, kMaxLiveThreads> contexts;

namespace {

pid_t process = 0;

// QEMU 7.2 accepts API versions 0 and 1; releases that count vCPUs want 2 or more.
__attribute__((constructor)) void chooseApiVersion() {
  qemu_plugin_version = dlsym(RTLD_DEFAULT, "qemu_plugin_num_vcpus") == nullptr ? 1 : 2;
}

// This runs on the parent thread, so the tool hears of the new thread at its first block.
void onVcpuCreated(qemu_plugin_id_t /*id*/, unsigned vcpu) {
  if (vcpu >= kMaxLiveThreads) {
    fail("the program has more than " + std::to_string(kMaxLiveThreads) + " threads at once");
  }
  contexts[vcpu] = Context{};
}

void onSyscall(qemu_plugin_id_t /*id*/, unsigned vcpu, std::int64_t number, ADDRINT a0, ADDRINT a1,
               ADDRINT a2, ADDRINT a3, ADDRINT a4, ADDRINT a5, ADDRINT /*a6*/, ADDRINT /*a7*/) {
  Context& context = contexts[vcpu];
  context.syscall = number;
  context.arguments = {a0, a1, a2, a3, a4, a5};
  context.nextOperand = context.endOperand;
  tool().syscallEntered(vcpu, &context, SYSCALL_STANDARD_IA32E_LINUX);
  if (number == SYS_execve) {
    followExec(a0, a1, a2);
  }
}

void onSyscallReturn(qemu_plugin_id_t /*id*/, unsigned vcpu, std::int64_t number,
                     std::int64_t result) {
  Context& context = contexts[vcpu];
  context.result = result;
  const bool mayFork = number == SYS_fork || number == SYS_vfork || number == SYS_clone;
  if (mayFork && result == 0 && getpid() != process) {
    process = getpid();
    tool().forkedChild(vcpu, &context);
  }
  if (number == SYS_munmap || number == SYS_mremap) {
    forgetImagesIn(context.arguments[0], context.arguments[1]);
  }
  if (number == SYS_munmap || number == SYS_mremap || number == SYS_mmap ||
      number == SYS_mprotect || number == SYS_brk || number == SYS_shmdt) {
    forgetReadablePages();
  }
  tool().syscallReturned(vcpu, &context, SYSCALL_STANDARD_IA32E_LINUX);
}

bool failed(const CONTEXT* context) {
  constexpr std::int64_t kLowestErrno = -4095;
  return context->result < 0 && context->result >= kLowestErrno;
}

}  // namespace
}  // namespace host

// The arguments are launcher=PATH, then one word=TEXT for the tool and for each word of its knobs.
extern "C" __attribute__((visibility("default"))) int qemu_plugin_install(qemu_plugin_id_t id,
                                                                          const void* /*info*/,
                                                                          int argc, char** argv) {
  if (argc < 2) {
    host::fail("this plugin is started by pacsim-host");
  }
  host::tool().launcher = std::strchr(argv[0], '=') + 1;
  for (int i = 1; i < argc; i++) {
    host::tool().command.emplace_back(std::strchr(argv[i], '=') + 1);
  }
  host::process = getpid();
  host::startTool();
  qemu_plugin_register_vcpu_init_cb(id, host::onVcpuCreated);
  qemu_plugin_register_vcpu_tb_trans_cb(id, host::translate);
  qemu_plugin_register_vcpu_syscall_cb(id, host::onSyscall);
  qemu_plugin_register_vcpu_syscall_ret_cb(id, host::onSyscallReturn);
  return 0;
}

OS_THREAD_ID PIN_GetTid() { return static_cast<OS_THREAD_ID>(gettid()); }

ADDRINT PIN_GetContextReg(const CONTEXT* context, REG /*reg*/) { return context->toolRegister; }

VOID PIN_SetContextReg(CONTEXT* context, REG /*reg*/, ADDRINT value) {
  context->toolRegister = value;
}

ADDRINT PIN_GetSyscallNumber(const CONTEXT* context, SYSCALL_STANDARD /*standard*/) {
  return static_cast<ADDRINT>(context->syscall);
}

ADDRINT PIN_GetSyscallArgument(const CONTEXT* context, SYSCALL_STANDARD /*standard*/,
                               UINT32 index) {
  return context->arguments[index];
}

ADDRINT PIN_GetSyscallErrno(const CONTEXT* context, SYSCALL_STANDARD /*standard*/) {
  return host::failed(context) ? static_cast<ADDRINT>(-context->result) : 0;
}

ADDRINT PIN_GetSyscallReturn(const CONTEXT* context, SYSCALL_STANDARD /*standard*/) {
  return host::failed(context) ? ~ADDRINT{0} : static_cast<ADDRINT>(context->result);
}
