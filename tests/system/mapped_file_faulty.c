// The mapping is read-only.
// verdict: unsafe
#include <stddef.h>
#include <sys/mman.h>
#include <unistd.h>

int __VERIFIER_nondet_int(void);

int main(void) {
    unsigned size = __VERIFIER_nondet_int();
    char *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, 0, 0);
    if (text == MAP_FAILED) return 1;
    char last = text[size - 1] = 0; // expect: write-to-constant
    munmap(text, size);
    return last;
}
