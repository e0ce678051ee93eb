// Keeps a pointer in an unsigned int, which is wide enough on a 32-bit target.
// options: -- -m32
// verdict: safe
#include "../list.h"

int main(void) {
    unsigned word = (unsigned)cons(7, NULL);
    int value = *(int *)(word + 4);
    free((void *)word);
    return value - 7;
}
