// Inputs and allocation for the test programs.
#pragma once

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern char __VERIFIER_nondet_char(void);
extern bool __VERIFIER_nondet_bool(void);
extern void __VERIFIER_assume(int);

#define any_int() __VERIFIER_nondet_int()
#define any_unsigned() __VERIFIER_nondet_uint()
#define any_char() __VERIFIER_nondet_char()
#define maybe() __VERIFIER_nondet_bool()
#define assume(condition) __VERIFIER_assume(condition)

static inline void *xmalloc(size_t size) {
    void *block = malloc(size);
    if (!block)
        abort();
    return block;
}
