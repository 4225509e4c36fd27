/* The processors of the simulated cluster.
 *
 * All ranks take turns on one real core. Timed as they run, each would find its cache emptied by
 * the others, and every interruption of that core would hold up the whole cluster. So the same
 * rounds are played several times, and each stretch of computing between two MPI calls costs its
 * shortest timing. Before a stretch, what would have stayed in the second-level cache is read into
 * it, with the halo buffers and the stack. */
#pragma once

#include <stddef.h>

size_t node_cache_bytes(void);

/* Memory of the calling rank that stays in its cache. */
void node_keep(const void *start, size_t bytes);

/* Starts a take for the calling rank. Every take must make the same MPI calls. Computing costs no
 * simulated time outside a take, and each take has the shortest timings so far. */
void node_start_take(void);
void node_end_take(void);
