// The same code over a working set that grows from 8 KiB to 4 MiB a thread: one basic block vector,
// and speeds that differ tenfold.
#include <stdio.h>
#include <stdlib.h>

enum { LARGEST = 4 << 20, LINE = 64, PASSES = 6, LINES_PER_PASS = 1 << 16 };

int main(void) {
  long total = 0;
#pragma omp parallel reduction(+ : total)
  {
    const volatile char* data = calloc(1, LARGEST);
    for (long bytes = 8 << 10; bytes <= LARGEST; bytes *= 2) {
      for (int pass = 0; pass < PASSES; pass++) {
        for (long i = 0; i < LINES_PER_PASS; i++) {
          total += data[(i * LINE) & (bytes - 1)];
        }
#pragma omp barrier
      }
    }
    free((void*)data);
  }
  printf("%ld\n", total);
  return 0;
}
