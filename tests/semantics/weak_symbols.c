// All uses of a weak symbol agree on whether it is null.
// verdict: safe
#include "../support.h"

extern int level __attribute__((weak));
extern void hook(void) __attribute__((weak));

int main(void) {
    if (hook)
        hook();
    int *chosen = &level;
    return chosen ? level : 0;
}
