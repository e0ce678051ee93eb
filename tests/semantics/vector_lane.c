// The index stays among the lanes.
// verdict: safe
#include "../support.h"

typedef int four __attribute__((vector_size(16)));

int main(void) {
    four lanes = {1, 2, 3, 4};
    lanes[any_unsigned() % 4] = 0;
    return lanes[any_unsigned() % 4];
}
