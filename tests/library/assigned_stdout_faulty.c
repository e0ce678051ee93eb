// `stdout` is null if the file does not open.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>

int main(void) {
    stdout = fopen("log", "w");
    printf("%d\n", 1); // expect: null-dereference
}
