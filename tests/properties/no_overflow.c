// Tests before it adds.
// options: --property no-overflow
// verdict: safe
#include "../support.h"
#include <limits.h>

int main(void) {
    int count = any_int();
    if (count < INT_MAX)
        count++;
    return count;
}
