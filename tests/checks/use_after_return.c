// Returns a pointer to static storage.
// verdict: safe
#include "../support.h"

static int *counter(void) {
    static int count = 0;
    int *address = &count;
    return address;
}

int main(void) {
    return *counter();
}
