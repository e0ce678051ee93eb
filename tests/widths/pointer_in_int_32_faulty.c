// pointer_in_int_32.c with a fault: it steps over a 4-byte link as if it had 8.
// options: -- -m32
// verdict: unsafe
#include "../list.h"

int main(void) {
    unsigned word = (unsigned)cons(7, NULL);
    int value = *(int *)(word + 8); // expect: out-of-bounds
    free((void *)word);
    return value - 7;
}
