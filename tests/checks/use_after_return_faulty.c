// use_after_return.c with a fault: the storage is automatic.
// verdict: unsafe
#include "../support.h"

static int *counter(void) {
    int count = 0;
    int *address = &count;
    return address;
}

int main(void) {
    return *counter(); // expect: use-after-scope
}
