// Divides by a count that it has tested.
// verdict: safe
#include "../support.h"

int main(void) {
    int total = any_int(), count = any_int();
    if (count > 0)
        return total / count;
    return 0;
}
