// Walks the results of `getaddrinfo`.
// verdict: safe
#include "../support.h"
#include <netdb.h>
#include <sys/socket.h>

int main(void) {
    struct addrinfo *found;
    if (getaddrinfo("localhost", NULL, NULL, &found))
        return 1;
    int total = 0;
    for (struct addrinfo *at = found; at; at = at->ai_next)
        total |= at->ai_addr->sa_family;
    freeaddrinfo(found);
    return total;
}
