// Compares the models with the native C library.
//
// A native run prints each observed value. The interpreter then runs the same program with those values as EXPECTED:
// it fails an assertion at the first observation that differs, and otherwise reaches the one in finish().
#pragma once

#include <assert.h>
#include <stddef.h>
#include <stdio.h>

#ifdef EXPECTED
static const unsigned long long expected[] = {
#include EXPECTED
};
static size_t observations;
#define observe(value) assert((unsigned long long)(value) == expected[observations++])

// Only the interpreter is under test. The prover does not compute floats, so this ends its costly attempts early.
__attribute__((constructor)) static void discourage_prover(void) {
    static volatile double half = 0.5;
    assert(half + half == 1.0);
}
#else
#define observe(value) printf("%lluULL,\n", (unsigned long long)(value))
#endif

#define observe_offset(pointer, base) \
    do { \
        const char *found = (pointer); \
        observe(found ? found - (base) : -1); \
    } while (0)

// C fixes only the sign of a comparison.
#define observe_sign(comparison) observe((comparison) < 0 ? -1 : (comparison) > 0)

#define observe_elements(array) \
    for (size_t place = 0; place < sizeof(array) / sizeof *(array); place++) \
    observe((array)[place])

#define each(item, array) for (__typeof__(&(array)[0]) item = (array); item < *(&(array) + 1); item++)

static int finish(void) {
#ifdef EXPECTED
    assert(!"every observation agreed");
#endif
    return 0;
}
