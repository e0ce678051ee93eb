// The count may be zero.
// verdict: unsafe
#include "../support.h"

void *g_malloc0_n(size_t, size_t), g_free(void *);
char *g_strdup(const char *);

int main(void) {
    char **names = g_malloc0_n(any_unsigned() % 8, sizeof *names);
    names[0] = g_strdup("first"); // expect: null-dereference
    g_free(names[0]);
    g_free(names);
    return 0;
}
