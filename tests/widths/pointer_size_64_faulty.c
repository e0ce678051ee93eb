// pointer_size_64.c with a fault: it takes a pointer to be as wide as an int.
// verdict: unsafe
#include "../support.h"

int main(void) {
    char **names = xmalloc(2 * sizeof(int));
    names[1] = NULL; // expect: out-of-bounds
    free(names);
    return 0;
}
