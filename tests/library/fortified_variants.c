// Calls the checking variants that _FORTIFY_SOURCE substitutes.
// verdict: safe
#include <stddef.h>

void *__memcpy_chk(void *destination, const void *source, size_t length, size_t room);
int __snprintf_chk(char *buffer, size_t size, int flag, size_t room, const char *format, ...);

int main(void) {
    char text[16], start[4];
    int length = __snprintf_chk(text, sizeof text, 1, sizeof text, "%s", "heapwise");
    __memcpy_chk(start, text, length / 2, sizeof start);
    return 0;
}
