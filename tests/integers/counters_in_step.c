// Keeps two counters equal through a loop.
// verdict: safe
#include "../support.h"

int main(void) {
    int produced = 0, consumed = 0;
    while (produced < 1000000 && maybe()) {
        produced++;
        consumed++;
    }
    assert(produced == consumed);
    return 0;
}
