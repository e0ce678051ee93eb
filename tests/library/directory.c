// Lists a directory. An entry lasts until its stream is closed.
// verdict: safe
#include "../support.h"
#include <dirent.h>
#include <stdio.h>
#include <sys/stat.h>

int main(void) {
    DIR *directory = opendir(".");
    if (!directory)
        return 1;
    struct stat status;
    struct dirent *entry, *last = NULL;
    while ((entry = readdir(directory)))
        if (stat(entry->d_name, &status) == 0 && S_ISDIR(status.st_mode))
            puts(entry->d_name);
    rewinddir(directory);
    last = readdir(directory);
    int initial = last ? last->d_name[0] : 0;
    closedir(directory);
    return initial;
}
