// Each entry is freed, and then the vector.
// verdict: safe
#include <dirent.h>
#include <stdlib.h>

int main(void) {
    struct dirent **entries;
    int count = scandir(".", &entries, NULL, alphasort);
    if (count < 0) return 1;
    for (int i = 0; i < count; i++) free(entries[i]);
    free(entries);
    return 0;
}
