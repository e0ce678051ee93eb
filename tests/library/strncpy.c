// Terminates what strncpy has cut short.
// verdict: safe
#include <string.h>

int main(void) {
    char name[4];
    strncpy(name, "heapwise", sizeof name);
    name[sizeof name - 1] = 0;
    return strlen(name) != 3;
}
