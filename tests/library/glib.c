// GLib's allocators do not fail, but give null for no bytes.
// verdict: safe
#include "../support.h"

void *g_malloc0_n(size_t, size_t), g_free(void *);
char *g_strdup(const char *);

int main(void) {
    char **names = g_malloc0_n(any_unsigned() % 8 + 1, sizeof *names);
    names[0] = g_strdup("first");
    g_free(names[0]);
    g_free(names);
    return 0;
}
