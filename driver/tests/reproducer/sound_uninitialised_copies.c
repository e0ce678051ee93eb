// An uninitialised value is any value, but the same one in every read and every copy.
#include <assert.h>
#include <string.h>

int main(void) {
    int scalar, copy = scalar, array[3], other[3];
    assert(copy == scalar);
    memcpy(other, array, sizeof array);
    assert(((char *)other)[5] == ((char *)array)[5]);
    assert(other[1] == array[1]);
    assert(memcmp(array, other, sizeof array) == 0);
}
