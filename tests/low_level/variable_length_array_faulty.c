// variable_length_array.c with a fault: the loop includes the length.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int length = any_int();
    assume(length > 0 && length <= 500);
    int squares[length];
    for (int i = 0; i <= length; i++)
        squares[i] = i * i; // expect: out-of-bounds
    return 0;
}
