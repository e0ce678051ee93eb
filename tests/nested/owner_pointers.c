// Each member points back to the group that holds its list.
// verdict: safe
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
        member->group = group;
        group->members = member;
    }
    while (group->members) {
        struct member *member = group->members;
        member->group->members = member->next;
        free(member);
    }
    free(group);
    return 0;
}
