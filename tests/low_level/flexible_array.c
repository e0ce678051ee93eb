// Allocates a header with as many items as its field says.
// verdict: safe
#include "../support.h"

struct packet {
    unsigned count;
    int items[];
};

int main(void) {
    unsigned count = any_unsigned();
    assume(count >= 1 && count <= 1000);
    struct packet *packet = xmalloc(sizeof *packet + count * sizeof(int));
    packet->count = count;
    for (unsigned i = 0; i < packet->count; i++)
        packet->items[i] = 0;
    free(packet);
    return 0;
}
