// The only pointer into the cases of a call lies in a block of `main`'s stack, which is no part of them.
// verdict: unsafe
#include "crowded.h"

struct box {
    void **slot;
};

static struct box *box;
static void **slot;

static void fill_slot(void) {
    *slot = some_block();
    slot = NULL;
}

int main(void) {
    box = &(struct box){xmalloc(sizeof *slot)};
    slot = box->slot;
    make_many_states();
    fill_slot();
    return 0; // expect: memory-leak
}
