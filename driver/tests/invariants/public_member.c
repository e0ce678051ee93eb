// A member that no function sets is there for callers to set, so its zero is no invariant.
// BUG spoils: table_get
#include <stdlib.h>
#include <string.h>
struct table { int cells[4]; unsigned position; };

void table_init(struct table *table) { memset(table, 0, sizeof *table); }
#ifndef BUG
void table_seek(struct table *table, unsigned position) { table->position = position % 4; }
#endif
int table_get(const struct table *table) { return table->cells[table->position]; }
