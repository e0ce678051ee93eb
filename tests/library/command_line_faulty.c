// command_line.c with a fault: the count is not tested.
// verdict: unsafe
#include <string.h>

int main(int argc, char **argv) {
    return strlen(argv[1]) > 3; // expect: null-dereference
}
