// Knows that signed addition wraps unless overflow is being checked.
// verdict: safe
#include "../support.h"
#include <limits.h>

int main(void) {
    int value = any_int();
    int successor = value + 1;
    assert(successor > value || value == INT_MAX);
    return 0;
}
