// The stream has closed the descriptor already.
// verdict: unsafe
// options: --check handles
#include <dirent.h>
#include <stdio.h>
#include <unistd.h>

int main(void) {
    int ends[2];
    if (pipe(ends)) return 1;
    DIR *folder = fdopendir(ends[0]);
    if (folder) closedir(folder);
    else close(ends[0]);
    FILE *file = fdopen(ends[1], "w");
    if (file) fclose(file);
    close(ends[1]); // expect: double-close
    return 0;
}
