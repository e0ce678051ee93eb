#include "observe.h"
#include <string.h>
#include <strings.h>

static const char *const words[] = {"", "a", "ab", "aB", "abc", "b", "\xe9", "["};
static const size_t limits[] = {0, 1, 2, (size_t)-1};

int main(void) {
    each(left, words) {
        observe(strlen(*left));
        each(limit, limits) observe(strnlen(*left, *limit));
        each(right, words) {
            observe_sign(strcmp(*left, *right));
            observe_sign(strcasecmp(*left, *right));
            observe_sign(memcmp(*left, *right, 1));
            each(limit, limits) {
                observe_sign(strncmp(*left, *right, *limit));
                observe_sign(strncasecmp(*left, *right, *limit));
            }
        }
    }
    return finish();
}
