// Every element below the counter has been set.
// verdict: safe
#include <assert.h>
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);
int main(void) {
    int items[1000], count = 0;
    while (count < 1000 && __VERIFIER_nondet_int()) items[count++] = __VERIFIER_nondet_int() ? 1 : 7;
    for (int i = 0; i < count; i++) assert(items[i] >= 1 && items[i] <= 7);
    for (int *p = items; p < items + count; p++) *p = 0;
    for (int i = 0; i < count; i++) assert(items[i] == 0);
}
