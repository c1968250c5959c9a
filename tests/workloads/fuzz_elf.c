// Maps damaged copies of its own file as code and calls into each, so that the front end reads
// their headers and symbol tables. Takes a scratch directory and the number of copies.
#include <elf.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LARGEST = 1 << 16, RETURN = 0xC3, ENTRY_AT = 15 };

static unsigned char original[LARGEST];
static unsigned char copy[LARGEST];

// Most damage goes where the tables are: to the start and the end.
static void damage(size_t size, unsigned* seed) {
  for (int left = 1 + rand_r(seed) % 12; left > 0; left--) {
    const size_t reach = rand_r(seed) % 3 == 0 ? size : 2000;
    const size_t offset = rand_r(seed) % reach;
    copy[rand_r(seed) % 2 == 0 ? offset : size - 1 - offset] =
        rand_r(seed) % 2 == 0 ? 0xFF : rand_r(seed);
  }
  copy[ENTRY_AT] = RETURN;  // in the padding of e_ident
}

int main(int argc, char** argv) {
  const ssize_t size = read(open(argv[0], O_RDONLY), original, LARGEST);
  if (argc != 3 || size < 2000 || chdir(argv[1]) != 0) {
    return 2;
  }
  unsigned seed = 1;
  long calls = 0;
  for (; calls < strtol(argv[2], NULL, 10); calls++) {
    memcpy(copy, original, size);
    damage(size, &seed);
    const size_t length = calls % 8 == 0 ? sizeof(Elf64_Ehdr) + rand_r(&seed) % size / 2 : size;
    const int file = open("damaged", O_RDWR | O_CREAT | O_TRUNC, 0700);
    unsigned char* code = write(file, copy, length) < 0
                              ? MAP_FAILED
                              : mmap(NULL, length, PROT_READ | PROT_EXEC, MAP_PRIVATE, file, 0);
    if (code == MAP_FAILED) {
      return 1;
    }
    ((void (*)(void))(code + ENTRY_AT))();
    munmap(code, length);
    close(file);
  }
  printf("%ld calls\n", calls);
  return 0;
}
