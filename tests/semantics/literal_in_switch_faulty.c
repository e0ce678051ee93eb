// A compound literal ends with its block, also where jumps pass over declarations.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int *numbers;
    switch (any_int()) {
    case 1: {
        numbers = (int[]){1, 2};
        break;
    }
    default:
        return 0;
    }
    return *numbers; // expect: use-after-scope
}
