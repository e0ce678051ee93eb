// The size is one more than the buffer has.
// verdict: unsafe
#include "../support.h"
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

int main(void) {
    char here[64], whole[PATH_MAX];
    if (!getcwd(here, sizeof here + 1) || !realpath(here, whole)) // expect: out-of-bounds
        return 1;
    char *copy = realpath(whole, NULL);
    if (copy)
        puts(copy);
    free(copy);
    return 0;
}
