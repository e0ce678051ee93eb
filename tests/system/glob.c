// The names that match are printed and freed.
// verdict: safe
#include <glob.h>
#include <stdio.h>

int main(void) {
    glob_t found;
    if (glob("*.c", 0, NULL, &found)) return 1;
    for (size_t i = 0; i < found.gl_pathc; i++) puts(found.gl_pathv[i]);
    globfree(&found);
    return 0;
}
