// constructor.c with a fault: main frees it too.
// verdict: unsafe
#include "../support.h"

static int *table;

__attribute__((constructor)) static void set_up(void) {
    table = xmalloc(4 * sizeof *table);
}

__attribute__((destructor)) static void tear_down(void) {
    free(table); // expect: double-free
}

int main(void) {
    table[3] = 1;
    free(table);
    return 0;
}
