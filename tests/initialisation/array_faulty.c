// What realloc adds is not initialised.
// verdict: unsafe
// options: --check uninitialised
#include <stdio.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

int main(void) {
    int count = __VERIFIER_nondet_int();
    if (count < 1 || count > 1000) return 0;
    int *numbers = malloc(count * sizeof(int));
    if (!numbers) return 1;
    for (int i = 0; i < count; i++) numbers[i] = i;
    int *more = realloc(numbers, (count + 1) * sizeof(int));
    if (!more) abort();
    for (int i = 0; i <= count; i++)
        if (more[i]) puts("set"); // expect: uninitialized-value
    free(more);
    return 0;
}
