// The first call hides the pointer from the state, and the second can still write through it.
// verdict: unknown
// options: --prover-only
#include "../support.h"

struct options {
    int *counter;
};

void configure(struct options *);

int main(void) {
    int counter;
    struct options options = {&counter};
    configure(&options);
    counter = 1;
    configure(&options); // expect: unsupported
    assert(counter == 1);
}
