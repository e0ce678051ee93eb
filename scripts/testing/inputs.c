// Seeded inputs, in plain C so that a native run and the interpreter draw the same values.
#include <limits.h>

#ifndef SEED
#define SEED 0
#endif

// Past this many inputs all are 0, which ends the loops that wait for one.
enum { INPUT_BUDGET = 300 };

unsigned input_seed = SEED, input_count;

static unsigned mix(unsigned bits) {
    bits = (bits ^ bits >> 16) * 0x7feb352du;
    bits = (bits ^ bits >> 15) * 0x846ca68bu;
    return bits ^ bits >> 16;
}

static unsigned draw(void) {
    return ++input_count > INPUT_BUDGET ? 0 : mix(mix(input_seed) + input_count);
}

// The seed also decides how often the answer is yes, and so how large structures grow.
_Bool __VERIFIER_nondet_bool(void) {
    return draw() % (2 + input_seed / 2 % 4 * 2) != 0;
}

int __VERIFIER_nondet_int(void) {
    static const int extremes[] = {INT_MIN, INT_MAX, -1, 255, 256, 65535, -128, 127};
    unsigned bits = draw();
    switch (bits % 8) {
    case 0:
        return 0;
    case 1:
        return extremes[bits / 8 % 8];
    case 2:
        return (int)mix(bits);
    default:
        return (int)(bits / 8 % 16) - 3;
    }
}

unsigned __VERIFIER_nondet_uint(void) { return (unsigned)__VERIFIER_nondet_int(); }

char __VERIFIER_nondet_char(void) { return (char)__VERIFIER_nondet_int(); }

#ifdef NATIVE_INPUT_COUNT
void reach_error(void);

// The interpreter shows that it took the native run's course by ending here.
__attribute__((destructor)) static void arrive(void) {
    if (input_count == NATIVE_INPUT_COUNT)
        reach_error();
}
#endif
