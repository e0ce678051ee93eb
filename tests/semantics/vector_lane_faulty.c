// The index passes the last lane.
// verdict: unsafe
#include "../support.h"

typedef int four __attribute__((vector_size(16)));

int main(void) {
    four lanes = {1, 2, 3, 4};
    lanes[any_unsigned() % 5] = 0; // expect: out-of-bounds
    return lanes[any_unsigned() % 4];
}
