// `getcwd` and `realpath` allocate if they get no buffer.
// verdict: safe
#include "../support.h"
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

int main(void) {
    char here[64], whole[PATH_MAX];
    if (!getcwd(here, sizeof here) || !realpath(here, whole))
        return 1;
    char *copy = realpath(whole, NULL);
    if (copy)
        puts(copy);
    free(copy);
    return 0;
}
