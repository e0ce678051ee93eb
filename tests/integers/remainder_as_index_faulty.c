// remainder_as_index.c with a fault: the remainder of a negative hash is negative.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int buckets[7];
    int hash = any_int();
    buckets[hash % 7] = 1; // expect: out-of-bounds
    buckets[hash & 3] = 2;
    return 0;
}
