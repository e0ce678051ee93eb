// Doubles a vector with realloc when it is full.
// verdict: safe
#include "../support.h"

int main(void) {
    size_t count = 0, capacity = 2;
    int *items = xmalloc(capacity * sizeof *items);
    while (count < 100000 && maybe()) {
        if (count == capacity) {
            int *larger = realloc(items, 2 * capacity * sizeof *items);
            if (!larger)
                break;
            items = larger;
            capacity *= 2;
        }
        items[count++] = 0;
    }
    free(items);
    return 0;
}
