#include "analysis_calls.h"

#include <algorithm>

#include "failure.h"
#include "images.h"
#include "instruction.h"
#include "known_values.h"
#include "tool.h"
#include "vcpu.h"

namespace host {
namespace {

using Analysis = void (*)(ADDRINT toolRegister, ADDRINT constant, ADDRINT third);

struct Call {
  Analysis function = nullptr;
  ADDRINT constant = 0;
  ADDRINT third = 0;
};

// QEMU keeps pointers into this for as long as it likes, so it is never freed.
struct Wiring {
  Call entry;
  std::vector<Call> operands;  // in program order
  std::vector<Call> others;
};

__attribute__((noinline)) void startThread(unsigned vcpu) {
  contexts[vcpu].started = true;
  tool().threadStarted(vcpu, &contexts[vcpu], 0);
}

void onBlock(unsigned vcpu, void* data) {
  const auto* wiring = static_cast<const Wiring*>(data);
  Context& context = contexts[vcpu];
  if (__builtin_expect(static_cast<long>(!context.started), 0) != 0) {
    startThread(vcpu);
  }
  context.nextOperand = wiring->operands.data();
  context.endOperand = wiring->operands.data() + wiring->operands.size();
  wiring->entry.function(context.toolRegister, wiring->entry.constant, wiring->entry.third);
}

void onInstruction(unsigned vcpu, void* data) {
  const auto* call = static_cast<const Call*>(data);
  call->function(contexts[vcpu].toolRegister, call->constant, call->third);
}

// QEMU reports a wide access in pieces, and charges signal frames to an earlier instruction. Only
// the first report of an operand of the current block is real.
bool isDue(const Context& context, const Call* call) {
  return call >= context.nextOperand && call < context.endOperand;
}

void onAccess(unsigned vcpu, std::uint32_t /*info*/, std::uint64_t address, void* data) {
  const auto* call = static_cast<const Call*>(data);
  Context& context = contexts[vcpu];
  if (isDue(context, call)) {
    context.nextOperand = call + 1;
    call->function(context.toolRegister, call->constant, address);
  }
}

// An instruction with two operands reads the first, then reads or writes the second.
void onAccessOfPair(unsigned vcpu, std::uint32_t info, std::uint64_t address, void* data) {
  auto* first = static_cast<Call*>(data);
  onAccess(vcpu, info, address, isDue(contexts[vcpu], first) ? first : first + 1);
}

// A gather reports one element at a time, so the tool hears of it again with each.
void onGatherElement(unsigned vcpu, std::uint32_t /*info*/, std::uint64_t address, void* data) {
  const auto* call = static_cast<const Call*>(data);
  Context& context = contexts[vcpu];
  PIN_MULTI_MEM_ACCESS_INFO& gathered = context.gathered;
  if (isDue(context, call)) {
    context.nextOperand = call + 1;
    gathered.numberOfMemops = 0;
  }
  if (context.nextOperand == call + 1 && gathered.numberOfMemops < MAX_MULTI_MEMOPS) {
    gathered.memop[gathered.numberOfMemops++] = {address, true};
    call->function(context.toolRegister, call->constant, reinterpret_cast<ADDRINT>(&gathered));
  }
}

void ignore(ADDRINT /*toolRegister*/, ADDRINT /*constant*/, ADDRINT /*third*/) {}

Trace decodeBlock(qemu_plugin_tb* block) {
  Trace trace;
  for (std::size_t i = 0; i < qemu_plugin_tb_n_insns(block); i++) {
    const qemu_plugin_insn* ins = qemu_plugin_tb_get_insn(block, i);
    const ADDRINT address = qemu_plugin_insn_vaddr(ins);
    if (i == 0 && reinterpret_cast<ADDRINT>(qemu_plugin_insn_haddr(ins)) != address) {
      fail("QEMU moved the program's memory (a guest base), which the built-in host cannot follow");
    }
    // An instruction that straddles a page is listed, cut short, but runs in the next block.
    auto decoded = decode(address, qemu_plugin_insn_size(ins));
    if (!decoded) {
      break;
    }
    trace.instructions.push_back(std::move(*decoded));
  }
  for (std::size_t i = 1; i < trace.instructions.size(); i++) {
    trace.instructions[i - 1].next = &trace.instructions[i];
  }
  return trace;
}

bool takesAddress(const Request& request) {
  return request.third == IARG_MEMORYOP_EA || request.third == IARG_MULTI_MEMORYACCESS_EA;
}

// Reserves room, so that the calls stay where they are while they are added.
Wiring* newWiring(const Trace& trace) {
  std::size_t requests = 0;
  std::size_t operands = 0;
  for (const Instruction& ins : trace.instructions) {
    requests += ins.requests.size();
    operands += std::count_if(ins.requests.begin(), ins.requests.end(), takesAddress);
  }
  auto* wiring = new Wiring{{ignore, 0, 0}, {}, {}};
  wiring->operands.reserve(operands);
  wiring->others.reserve(requests - operands);
  return wiring;
}

void wire(const Instruction& ins, qemu_plugin_insn* target, bool isFirst, const KnownValues& known,
          Wiring& wiring) {
  const std::size_t firstOperand = wiring.operands.size();
  QemuMemoryCallback callback = onAccess;
  for (const Request& request : ins.requests) {
    Call call{reinterpret_cast<Analysis>(request.function), request.constant, 0};
    if (request.third == IARG_REG_VALUE) {
      call.third = known.valueOf(static_cast<REG>(request.operandOrRegister));
    }
    if (takesAddress(request)) {
      if (request.third == IARG_MULTI_MEMORYACCESS_EA) {
        callback = onGatherElement;
      } else if (wiring.operands.size() > firstOperand) {
        callback = onAccessOfPair;
      }
      wiring.operands.push_back(call);
    } else if (isFirst && wiring.entry.function == ignore) {
      wiring.entry = call;
    } else {
      wiring.others.push_back(call);
      qemu_plugin_register_vcpu_insn_exec_cb(target, onInstruction, kQemuNoRegisters,
                                             &wiring.others.back());
    }
  }
  if (wiring.operands.size() > firstOperand) {
    qemu_plugin_register_vcpu_mem_cb(target, callback, kQemuNoRegisters, kQemuReadsAndWrites,
                                     &wiring.operands[firstOperand]);
  }
}

}  // namespace

// QEMU translates one block at a time, under a lock of its own.
void translate(qemu_plugin_id_t /*id*/, qemu_plugin_tb* block) {
  static auto* known = new KnownValues;
  Trace trace = decodeBlock(block);
  if (trace.instructions.empty()) {
    return;
  }
  announceImageAt(trace.instructions.front().address);
  tool().instrument(&trace);
  Wiring* wiring = newWiring(trace);
  for (std::size_t i = 0; i < trace.instructions.size(); i++) {
    wire(trace.instructions[i], qemu_plugin_tb_get_insn(block, i), i == 0, *known, *wiring);
    known->step(trace.instructions[i]);
  }
  qemu_plugin_register_vcpu_tb_exec_cb(block, onBlock, kQemuNoRegisters, wiring);
}

}  // namespace host
