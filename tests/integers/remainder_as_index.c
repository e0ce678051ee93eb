// Reduces a hash without a sign to an index.
// verdict: safe
#include "../support.h"

int main(void) {
    int buckets[7];
    unsigned hash = any_unsigned();
    buckets[hash % 7] = 1;
    buckets[hash & 3] = 2;
    return 0;
}
