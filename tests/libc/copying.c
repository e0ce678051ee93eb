#define _GNU_SOURCE
#include "observe.h"
#include <stdlib.h>
#include <string.h>

static const char *const words[] = {"", "a", "abcd"};
static char buffer[10];

static char *fresh(void) {
    return memcpy(buffer, "xy\0zzzzzzz", sizeof buffer);
}

#define observe_copy(call) \
    do { \
        observe_offset(call, buffer); \
        observe_elements(buffer); \
    } while (0)

static void observe_duplicate(char *copy) {
    if (!copy)
        abort();
    observe(strlen(copy));
    observe(copy[0]);
    free(copy);
}

int main(void) {
    each(word, words) {
        observe_copy(strcpy(fresh(), *word));
        observe_copy(stpcpy(fresh(), *word));
        observe_copy(strcat(fresh(), *word));
        observe_duplicate(strdup(*word));
        for (size_t limit = 0; limit <= 6; limit += 2) {
            observe_copy(strncpy(fresh(), *word, limit));
            observe_copy(stpncpy(fresh(), *word, limit));
            observe_copy(strncat(fresh(), *word, limit));
            observe_duplicate(strndup(*word, limit));
        }
    }
    observe_copy(memmove(fresh() + 1, buffer, 4));
    observe_copy(mempcpy(fresh(), "123", 3));
    observe_copy(memset(fresh() + 2, 0x141, 3));
    observe_copy(memccpy(fresh(), "12345", '3', 5));
    observe_copy(memccpy(fresh(), "12345", '9', 5));
    observe_copy((bzero(fresh(), 5), buffer));
    observe_copy((bcopy("12", fresh(), 2), buffer));
    return finish();
}
