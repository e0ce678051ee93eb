// A handler sets a flag, which is read once.
// verdict: safe
#include <signal.h>
#include <stdlib.h>

static volatile sig_atomic_t received;

static void note(int number) { received = 1; }

int main(void) {
    struct sigaction action = {.sa_handler = note};
    sigaction(SIGINT, &action, NULL);
    char *buffer = malloc(8);
    int stops = received;
    if (!stops) free(buffer);
    if (stops) free(buffer);
    return 0;
}
