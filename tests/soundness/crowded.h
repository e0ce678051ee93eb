// Makes so many states that the cases of the next call are put off, as a factor.
#pragma once

#include "../support.h"

static void *first, *second, *third;

static inline void *some_block(void) { return maybe() ? xmalloc(1) : maybe() ? xmalloc(2) : NULL; }

static inline void make_many_states(void) {
    first = some_block();
    second = some_block();
    third = some_block();
    while (maybe())
        ;
}
