// signed_wrap_around.c with a fault: it takes the successor to be larger.
// verdict: unsafe
#include "../support.h"
#include <limits.h>

int main(void) {
    int value = any_int();
    int successor = value + 1;
    assert(successor > value); // expect: assertion-failure
    return 0;
}
