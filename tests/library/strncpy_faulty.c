// strncpy.c with a fault: the copy has no terminator.
// verdict: unsafe
#include <string.h>

int main(void) {
    char name[4];
    strncpy(name, "heapwise", sizeof name);
    return strlen(name) != 3; // expect: out-of-bounds
}
