// native: stack-buffer-overflow
#include <string.h>

int main(void) {
    char small[4];
    const char *text = "too long";
    strcpy(small, text); // fault: out-of-bounds
    return small[0];
}
