// A child redirects its output.
// verdict: safe
// options: --check handles
#include <fcntl.h>
#include <unistd.h>

int main(void) {
    int output = open("output", O_WRONLY);
    if (output < 0) return 1;
    if (fork() == 0) {
        close(0);
        dup2(output, 1);
        close(1);
        execlp("true", "true", (char *)NULL);
        _exit(1);
    }
    return close(output);
}
