// owner_pointers.c with a fault: a late member is not told its group.
// verdict: unsafe
#include "../support.h"

struct group {
    struct member *members;
    int visits;
};

struct member {
    struct member *next;
    struct group *group;
};

int main(void) {
    struct group *group = xmalloc(sizeof *group);
    *group = (struct group){NULL, 0};
    while (maybe()) {
        struct member *member = xmalloc(sizeof *member);
        member->next = group->members;
        member->group = member->next && member->next->next ? NULL : group;
        group->members = member;
    }
    while (group->members) {
        struct member *member = group->members;
        member->group->members = member->next; // expect: null-dereference
        free(member);
    }
    free(group);
    return 0;
}
