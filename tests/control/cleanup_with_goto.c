// Unwinds a partial set-up through labels.
// verdict: safe
#include "../support.h"

struct session {
    char *input, *output;
};

int main(void) {
    struct session *session = malloc(sizeof *session);
    if (!session)
        goto done;
    if (!(session->input = malloc(32)))
        goto free_session;
    if (!(session->output = malloc(32)))
        goto free_input;
    session->output[0] = session->input[0] = 0;
    free(session->output);
free_input:
    free(session->input);
free_session:
    free(session);
done:
    return 0;
}
