// Passes an address through an integer.
// verdict: safe
#include "../support.h"
#include <stdint.h>

int main(void) {
    int value = 5;
    bool is_address = maybe();
    uintptr_t word = is_address ? (uintptr_t)&value : 0x7e570000;
    return is_address ? *(int *)word : 0;
}
