/* Marks the region of interest that `pacsim --roi` measures. Outside pacsim the marks do nothing.
 * They are Sniper's, so the same program works there. */
#ifndef PACSIM_H
#define PACSIM_H

#if defined(__x86_64__)
#define PACSIM_MARK_(command) \
  __asm__ __volatile__("mov $" #command ", %%eax\n\txchg %%bx, %%bx" : : : "rax", "memory")
#else
#define PACSIM_MARK_(command) ((void)0)
#endif

static __inline__ void pacsim_roi_begin(void) { PACSIM_MARK_(1); }

static __inline__ void pacsim_roi_end(void) { PACSIM_MARK_(2); }

#endif
