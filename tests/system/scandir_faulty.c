// The first entry is lost.
// verdict: unsafe
#include <dirent.h>
#include <stdlib.h>

int main(void) {
    struct dirent **entries;
    int count = scandir(".", &entries, NULL, alphasort);
    if (count < 0) return 1;
    for (int i = 1; i < count; i++) free(entries[i]);
    free(entries); // expect: memory-leak
    return 0;
}
