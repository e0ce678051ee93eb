// Fills an array whose length is an input.
// verdict: safe
#include "../support.h"

int main(void) {
    int length = any_int();
    assume(length > 0 && length <= 500);
    int squares[length];
    for (int i = 0; i < length; i++)
        squares[i] = i * i;
    return 0;
}
