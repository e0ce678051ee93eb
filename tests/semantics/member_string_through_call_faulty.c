// A helper copies a string past the member array that it is given.
// verdict: unsafe
#include "../support.h"
#include <string.h>

struct account {
    int history[4];
    char name[8];
    int balance;
};

static void rename_to(char *name, const char *text) { strcpy(name, text); } // expect: out-of-bounds

int main(void) {
    struct account account;
    rename_to(account.name, "somebody");
}
