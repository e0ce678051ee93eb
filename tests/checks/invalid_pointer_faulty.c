// invalid_pointer.c with a fault: the integer may be a handle and no address.
// verdict: unsafe
// options: --property valid-memsafety
#include "../support.h"
#include <stdint.h>

int main(void) {
    int value = 5;
    bool is_address = maybe();
    uintptr_t word = is_address ? (uintptr_t)&value : 0x7e570000;
    return *(int *)word; // expect: invalid-pointer
}
