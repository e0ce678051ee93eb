// A stream is closed twice.
// verdict: unsafe
// options: --check handles
#include <stdio.h>
#include <unistd.h>

int main(void) {
    FILE *file = fopen("input", "r");
    if (!file) return 1;
    fclose(file);
    return fclose(file); // expect: double-close
}
