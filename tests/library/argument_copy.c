// Copies a command-line argument into a block of its length.
// verdict: safe
#include "../support.h"
#include <string.h>

int main(int argc, char **argv) {
    if (argc != 2)
        return 1;
    char *name = xmalloc(strlen(argv[1]) + 1);
    strcpy(name, argv[1]);
    free(name);
    return 0;
}
