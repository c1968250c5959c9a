// Marks 1,200,000 cycles of work in the convention that the argument names, amid other work.
#include "scenario.h"

__attribute__((noinline)) void __parsec_roi_begin(void) { __asm__ volatile(""); }

__attribute__((noinline)) void __parsec_roi_end(void) { __asm__ volatile("nop"); }

#define SNIPER(command)                                                         \
  do {                                                                          \
    unsigned long stored = (command);                                           \
    __asm__ volatile("mov %0, %%rax; xchg %%bx, %%bx" : : "g"(stored) : "rax"); \
  } while (0)

#define ZSIM(command) __asm__ volatile("xchg %%rcx, %%rcx" : : "c"((unsigned long)(command)))

int main(int argc, char** argv) {
  const char* kind = argc > 1 ? argv[1] : "none";
  work(600000);
  if (strcmp(kind, "parsec") == 0) {
    __parsec_roi_begin();
    work(1200000);
    __parsec_roi_end();
  } else if (strcmp(kind, "sniper") == 0) {
    SNIPER(1);
    work(1200000);
    SNIPER(2);
  } else if (strcmp(kind, "zsim") == 0) {
    ZSIM(1025);
    work(1200000);
    ZSIM(1026);
  } else if (strcmp(kind, "empty") == 0) {
    pacsim_roi_begin();
    pacsim_roi_end();
  }
  work(600000);
  return 0;
}
