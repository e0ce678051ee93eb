// options: --assume-malloc-succeeds
// native: ERROR: AddressSanitizer
// caveat: the addresses that blocks happen to get
#include <stdlib.h>

int main(void) {
    union { char *block; char flag; } slot = {malloc(32)};
    slot.flag = 3;
    free(slot.block); // fault: invalid-free
}
