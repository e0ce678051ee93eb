// The vector ends with null.
// verdict: unsafe
#include <glob.h>
#include <stdio.h>

int main(void) {
    glob_t found;
    if (glob("*.c", 0, NULL, &found)) return 1;
    for (size_t i = 0; i <= found.gl_pathc; i++) puts(found.gl_pathv[i]); // expect: null-dereference
    globfree(&found);
    return 0;
}
