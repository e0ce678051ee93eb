// Computes with floats, vectors and 128-bit integers, and clamps the result before it indexes.
// verdict: safe
#include "../support.h"

typedef int quad __attribute__((vector_size(16)));

int main(void) {
    char cells[4];
    quad sums = (quad){1, 2, 3, 4} + (quad){1, 1, 1, 1};
    unsigned __int128 wide = (unsigned __int128)any_unsigned() << 64;
    unsigned index = (unsigned)(any_char() > 0 ? 2.5 * 1.7 : 0.5);
    if (index < sizeof cells)
        cells[index] = (char)(sums[3] + (wide >> 70));
    return 0;
}
