// The program of the capture fixtures and the JMH benchmarks. It needs no C library, so that its
// capture holds no code but this. Two threads sum a table by rows and at random, and meet at a
// barrier after each pass.
//
//   gcc -O2 -static -nostdlib -fno-stack-protector freestanding.c

enum { WORDS = 1 << 15, PASSES = 8, STACK_BYTES = 1 << 14 };
enum { SYS_CLONE = 56, SYS_EXIT = 60, SYS_FUTEX = 202, SYS_EXIT_GROUP = 231 };
enum { FUTEX_WAIT = 0, FUTEX_WAKE = 1, CLONE_AS_THREAD = 0x50F00 };

static volatile long table[WORDS];
static _Alignas(16) char stack[STACK_BYTES];
static int arrived;
static int generation;

static void system_call(long number, long first, long second, long third) {
  register long timeout __asm__("r10") = 0;
  __asm__ volatile("syscall"
                   : "+a"(number)
                   : "D"(first), "S"(second), "d"(third), "r"(timeout)
                   : "rcx", "r11", "memory");
}

static void meet(void) {
  const int mine = __atomic_load_n(&generation, __ATOMIC_ACQUIRE);
  if (__atomic_add_fetch(&arrived, 1, __ATOMIC_ACQ_REL) % 2 == 0) {
    __atomic_store_n(&generation, mine + 1, __ATOMIC_RELEASE);
    system_call(SYS_FUTEX, (long)&generation, FUTEX_WAKE, 2);
  }
  while (__atomic_load_n(&generation, __ATOMIC_ACQUIRE) == mine) {
    system_call(SYS_FUTEX, (long)&generation, FUTEX_WAIT, mine);
  }
}

static void sum(long half) {
  for (long pass = 0; pass < PASSES; pass++) {
    for (long i = half * WORDS / 2; i < (half + 1) * WORDS / 2; i++) {
      table[i] += i % 16 == 0 ? table[(i * 7919) % WORDS] : pass;
    }
    meet();
  }
}

static void child(void) {
  sum(1);
  system_call(SYS_EXIT, 0, 0, 0);
}

__attribute__((force_align_arg_pointer)) void _start(void) {
  long result = SYS_CLONE;
  __asm__ volatile("syscall; test %%eax, %%eax; jnz 1f; call *%%rbx; 1:"
                   : "+a"(result)
                   : "D"((long)CLONE_AS_THREAD), "S"(stack + STACK_BYTES), "b"(child)
                   : "rcx", "r11", "memory");
  sum(0);
  system_call(SYS_EXIT_GROUP, 0, 0, 0);
}
