// `printf` writes to whatever `stdout` holds.
// verdict: safe
#include "../support.h"
#include <stdio.h>

int main(void) {
    stdout = fopen("log", "w");
    if (!stdout)
        return 1;
    printf("%d\n", 1);
}
