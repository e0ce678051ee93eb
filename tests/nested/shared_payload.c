// All jobs point to one configuration, which is freed once.
// verdict: safe
#include "../support.h"

struct job {
    struct job *next;
    int *configuration;
};

int main(void) {
    int *configuration = xmalloc(sizeof *configuration);
    struct job *jobs = NULL;
    do {
        struct job *job = xmalloc(sizeof *job);
        *job = (struct job){jobs, configuration};
        jobs = job;
    } while (maybe());
    while (jobs) {
        struct job *next = jobs->next;
        *jobs->configuration = 1;
        free(jobs);
        jobs = next;
    }
    free(configuration);
    return 0;
}
