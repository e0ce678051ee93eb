// argument_copy.c with a fault: it goes into a fixed buffer.
// verdict: unsafe
#include "../support.h"
#include <string.h>

int main(int argc, char **argv) {
    if (argc != 2)
        return 1;
    char *name = xmalloc(64);
    strcpy(name, argv[1]); // expect: out-of-bounds
    free(name);
    return 0;
}
