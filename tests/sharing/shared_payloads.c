// Any number of users may point to each payload, and two of them to the same one.
// verdict: safe
#include "../support.h"

struct payload {
    struct payload *next;
    int *value;
};
struct user {
    struct user *next;
    struct payload *payload;
};

int main(void) {
    struct payload *payloads = NULL, *payload;
    struct user *users = NULL, *user;
    while (maybe()) {
        if (!payloads || maybe()) {
            payload = xmalloc(sizeof *payload);
            payload->next = payloads;
            payload->value = xmalloc(sizeof(int));
            payloads = payload;
        }
        for (payload = payloads; payload->next && maybe();)
            payload = payload->next;
        user = xmalloc(sizeof *user);
        user->next = users;
        user->payload = payload;
        users = user;
    }
    while ((user = users)) {
        users = user->next;
        *user->payload->value = 1;
        free(user->payload->value);
        user->payload->value = xmalloc(sizeof(int));
        free(user);
    }
    while ((payload = payloads)) {
        payloads = payload->next;
        free(payload->value);
        free(payload);
    }
}
