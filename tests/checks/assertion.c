// Asserts what a clamp guarantees.
// verdict: safe
#include "../support.h"

int main(void) {
    int level = any_int();
    if (level > 100)
        level = 100;
    assert(level <= 100);
    return 0;
}
