// Uses a table that a constructor allocates and a destructor frees.
// verdict: safe
#include "../support.h"

static int *table;

__attribute__((constructor)) static void set_up(void) {
    table = xmalloc(4 * sizeof *table);
}

__attribute__((destructor)) static void tear_down(void) {
    free(table);
}

int main(void) {
    table[3] = 1;
    return 0;
}
