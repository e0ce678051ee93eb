// The second page is gone.
// verdict: unsafe
#include <stddef.h>
#include <sys/mman.h>

int main(void) {
    char *area = mmap(NULL, 8000, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED) return 1;
    munmap(area + 4096, 4096);
    area[4096] = 1; // expect: out-of-bounds
    return munmap(area, 4096);
}
