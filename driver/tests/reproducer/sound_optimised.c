// The optimiser forgets `block`, which is still in scope when the program exits.
// options: --assume-malloc-succeeds -- -O1
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    char *block = malloc(8);
    printf("%p\n", (void *)block);
    exit(0);
}
