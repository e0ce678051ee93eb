// Keeps tasks on a list through links in their middle.
// verdict: safe
#include "../list_head.h"

struct task {
    long priority;
    struct list_head link;
};

int main(void) {
    struct list_head tasks;
    list_init(&tasks);
    while (maybe()) {
        struct task *task = xmalloc(sizeof *task);
        task->priority = any_int();
        list_add_tail(&task->link, &tasks);
    }
    for (struct list_head *link = tasks.next; link != &tasks; link = link->next)
        container_of(link, struct task, link)->priority = 0;
    while (tasks.next != &tasks) {
        struct list_head *link = tasks.next;
        list_del(link);
        free(container_of(link, struct task, link));
    }
    return 0;
}
