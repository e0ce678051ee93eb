// flexible_array.c with a fault: the header is not counted.
// verdict: unsafe
#include "../support.h"

struct packet {
    unsigned count;
    int items[];
};

int main(void) {
    unsigned count = any_unsigned();
    assume(count >= 1 && count <= 1000);
    struct packet *packet = xmalloc(count * sizeof(int));
    packet->count = count;
    for (unsigned i = 0; i < packet->count; i++)
        packet->items[i] = 0; // expect: out-of-bounds
    free(packet);
    return 0;
}
