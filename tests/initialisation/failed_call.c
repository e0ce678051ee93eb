// A call that fails has not filled its struct.
// verdict: unknown
// options: --check uninitialised
#include <stdio.h>
#include <sys/stat.h>

int main(void) {
    struct stat good, unchecked;
    if (stat("first", &good) == 0 && good.st_size) puts("not empty");
    stat("second", &unchecked);
    return unchecked.st_size ? 1 : 0; // expect: uninitialized-value
}
