// double_free.c with a fault: the pointer is not cleared.
// verdict: unsafe
#include "../support.h"

int main(void) {
    char *buffer = xmalloc(16);
    if (maybe()) {
        free(buffer);
    }
    free(buffer); // expect: double-free
    return 0;
}
