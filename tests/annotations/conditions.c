// verdict: safe
#include <heapwise.h>

#include "../support.h"

int main(void) {
    int table[10];
    unsigned char index = HEAPWISE_ANY(unsigned char);
    HEAPWISE_ASSUME(index < 10);
    table[index] = HEAPWISE_ANY(short);
    HEAPWISE_CHECK(index <= 9);
    return 0;
}
