// The strings of `argv` are not on the heap, even when a summary stands for them.
// verdict: unsafe
#include <stdlib.h>

int main(int argc, char **argv) {
    for (int i = 9; i < argc; i++)
        free(argv[i]); // expect: invalid-free
    return 0;
}
