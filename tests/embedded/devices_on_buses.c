// Inner lists grow only when a search of the outer one breaks, so short executions do not show their shape.
// verdict: safe
#include "../list_head.h"

struct bus {
    int id;
    struct list_head link, devices;
};

struct device {
    struct bus *bus;
    struct list_head link;
};

static struct list_head buses = {&buses, &buses};

int main(void) {
    while (maybe()) {
        if (maybe()) {
            struct bus *bus = xmalloc(sizeof *bus);
            list_init(&bus->devices);
            list_add_tail(&bus->link, &buses);
            continue;
        }
        for (struct list_head *link = buses.next; link != &buses; link = link->next)
            if (maybe()) {
                struct device *device = xmalloc(sizeof *device);
                device->bus = container_of(link, struct bus, link);
                list_add_tail(&device->link, &device->bus->devices);
                break;
            }
    }
    while (buses.next != &buses) {
        struct bus *bus = container_of(buses.next, struct bus, link);
        while (bus->devices.next != &bus->devices) {
            struct device *device = container_of(bus->devices.next, struct device, link);
            assert(device->bus == bus);
            list_del(&device->link);
            free(device);
        }
        list_del(&bus->link);
        free(bus);
    }
    return 0;
}
