// The result of a call overwrites the last pointer to a block that lies in the cases of that call.
// verdict: unsafe
#include "crowded.h"

static void *kept;

static void *same_or_other(void *block) { return any_int() ? block : any_int() ? NULL : (void *)&first; }

int main(void) {
    make_many_states();
    void *block = xmalloc(1);
    block = same_or_other(block); // expect: memory-leak
    kept = block;
    exit(0);
}
