// A block of `main`'s stack that no variable names lies in the cases of a call, and still ends with `main`.
// verdict: unsafe
#include "crowded.h"

static void **slot;

static void fill_slot(void) { *slot = some_block(); }

int main(void) {
    slot = __builtin_alloca(sizeof *slot);
    make_many_states();
    fill_slot();
    return 0; // expect: memory-leak
}
