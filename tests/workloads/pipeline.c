// Loops that each stress one part of the core. CoreTest has the arithmetic.
#include <stdint.h>

#include "scenario.h"

enum { ITERATIONS = 20000 };

static _Alignas(64) char buffer[3 << 12];
static _Alignas(32) const int lanes[8] = {0, 16, 32, 48, 64, 80, 96, 112};

#define LOOP(name, setup, body)                                                             \
  static void name(void) {                                                                  \
    long count = ITERATIONS;                                                                \
    __asm__ volatile(setup "; 1: " body "; dec %0; jnz 1b"                                  \
                     : "+r"(count)                                                          \
                     : "b"(buffer), "r"(lanes)                                              \
                     : "rax", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "xmm0", \
                       "xmm1", "xmm2", "xmm3", "memory", "cc");                             \
  }

LOOP(add_chain, "", ".rept 20; add %%rax, %%rax; .endr")
LOOP(multiply_chain, "", ".rept 10; imul %%rax, %%rax; .endr")
LOOP(multiply_port, "", ".rept 20; imul $3, %%rcx, %%rax; .endr")
LOOP(load_port, "", ".rept 20; mov (%%rbx), %%rax; .endr")
LOOP(width, "", ".rept 78; nop; .endr")
LOOP(divide_chain, "", ".rept 2; divsd %%xmm1, %%xmm0; .endr")
LOOP(divide_port, "", ".rept 2; vdivsd %%xmm1, %%xmm2, %%xmm0; .endr")
LOOP(forwarding, "", ".rept 4; mov %%rax, (%%rbx); mov (%%rbx), %%rax; .endr")
LOOP(x87_chain, "fld1", ".rept 4; fld1; fmulp; .endr")
LOOP(string_copy, "", "mov %%rbx, %%rsi; lea 4096(%%rbx), %%rdi; mov $64, %%ecx; rep movsq")
LOOP(gather, "vmovdqa (%2), %%ymm1",
     "vpcmpeqd %%ymm2, %%ymm2, %%ymm2; vpxor %%ymm0, %%ymm0, %%ymm0; vpgatherdd %%ymm2, "
     "(%%rbx,%%ymm1,4), %%ymm0")
LOOP(masked_move, "vpcmpeqd %%ymm2, %%ymm2, %%ymm2",
     ".rept 4; vmaskmovps %%ymm0, %%ymm2, (%%rbx); .endr")
LOOP(save_state, "mov $7, %%eax; xor %%edx, %%edx", "xsave (%%rbx)")

static uint8_t outcomes[ITERATIONS];

static void all_taken(void) { memset(outcomes, 0, sizeof outcomes); }

static void at_random(void) {
  uint64_t random = 1;
  for (int i = 0; i < ITERATIONS; i++) {
    random = random * 6364136223846793005U + 1442695040888963407U;
    outcomes[i] = random >> 63;
  }
}

static void alternating(void) {
  for (int i = 0; i < ITERATIONS; i++) {
    outcomes[i] = i % 2;
  }
}

// The outcome is loaded an iteration ahead, and the port is free, so the branch waits for nothing.
static void branches(void) {
  long count = ITERATIONS;
  __asm__ volatile(
      "xor %%eax, %%eax; 1: .rept 15; nop; .endr; test %%eax, %%eax; jz 2f; nop;"
      "2: movzbl -1(%1,%0), %%eax; .rept 20; nop; .endr; dec %0; jnz 1b"
      : "+r"(count)
      : "r"(outcomes)
      : "rax", "memory", "cc");
}

static void two_chains(void) {
  long count = ITERATIONS;
  __asm__ volatile(
      "1: .rept 4; imul %%rax, %%rax; .endr; .rept 4; imul %%rcx, %%rcx; .endr; dec %0; jnz 1b"
      : "+r"(count)
      :
      : "rax", "rcx", "cc");
}

int main(int argc, char** argv) {
  static const struct scenario all[] = {ENTRY(add_chain),
                                        ENTRY(multiply_chain),
                                        ENTRY(multiply_port),
                                        ENTRY(load_port),
                                        ENTRY(width),
                                        ENTRY(divide_chain),
                                        ENTRY(divide_port),
                                        ENTRY(forwarding),
                                        ENTRY(x87_chain),
                                        ENTRY(string_copy),
                                        ENTRY(gather),
                                        ENTRY(masked_move),
                                        ENTRY(save_state),
                                        ENTRY(two_chains),
                                        {"steady_branches", branches, all_taken},
                                        {"random_branches", branches, at_random},
                                        {"alternating_branches", branches, alternating},
                                        {NULL, NULL, NULL}};
  return run_scenarios(all, argc, argv);
}
