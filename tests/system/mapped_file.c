// A file of any size is mapped for reading.
// verdict: safe
#include <stddef.h>
#include <sys/mman.h>

int __VERIFIER_nondet_int(void);

int main(void) {
    unsigned size = __VERIFIER_nondet_int();
    char *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, 0, 0);
    if (text == MAP_FAILED) return 1;
    char last = text[size - 1];
    munmap(text, size);
    return last;
}
