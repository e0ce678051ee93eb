// A mapping is used after its end.
// verdict: unsafe
#include <stddef.h>
#include <stdlib.h>
#include <sys/mman.h>

int main(void) {
    char *area = mmap(NULL, 100, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED) return 1;
    munmap(area, 100);
    return area[0]; // expect: use-after-free
}
