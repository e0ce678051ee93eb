// The second page is unmapped, and the first still used.
// verdict: safe
#include <stddef.h>
#include <sys/mman.h>

int main(void) {
    char *area = mmap(NULL, 8000, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED) return 1;
    munmap(area + 4096, 4096);
    area[4095] = 1;
    return munmap(area, 4096);
}
