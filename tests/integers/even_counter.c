// Steps by two, so it never stands on the last, odd index.
// verdict: safe
#include "../support.h"

int main(void) {
    char pairs[100];
    for (int i = 0; i < 100; i += 2)
        pairs[i] = pairs[i + 1] = 0;
    return 0;
}
