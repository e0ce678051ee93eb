// list_head.c with a fault: the link is freed in place of its task.
// verdict: unsafe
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
        free(link); // expect: invalid-free
    }
    return 0;
}
