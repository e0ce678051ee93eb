// Fills an array of any length with blocks, and frees them from the far end.
// verdict: safe
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);
int main(void) {
    int count = __VERIFIER_nondet_int();
    if (count < 0 || count > 100000) return 0;
    int **items = malloc(count * sizeof *items);
    if (!items) return 0;
    for (int i = 0; i < count; i++) {
        items[i] = malloc(sizeof(int));
        if (!items[i]) abort();
        *items[i] = i;
    }
    for (int i = count - 1; i >= 0; i--) free(items[i]);
    free(items);
}
