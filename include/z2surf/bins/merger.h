/* Turns stored bins into series: it leaves the discarded ones out, and adds growing bins up until
 * all of a table have the length of the latest.
 *
 * It merges neighbours whenever the length doubles. So it holds at most GROWING_BINS of a replica,
 * and its sums are the same whether the bins come from the files or from a running job. */
#pragma once

#include "z2surf/bins/calendar.h"
#include "z2surf/bins/series.h"

typedef struct Merger Merger;

/* The factor by which a replica's room for rows grows. */
#define MERGER_GROWTH 1.125

/* Bins that begin within the first `discard` iterations are left out. */
Merger *merger_create(const Layout *layout, const Calendar *calendar, int replicas,
                      int64_t discard);
void merger_destroy(Merger *merger);

/* Takes `absent` over, which is as in a Series; such columns become 0. It precedes all bins. */
void merger_set_absent(Merger *merger, Table table, bool *absent);

/* Adds replicas without bins, until there are so many. */
void merger_grow(Merger *merger, int replicas);

/* A closed bin. A replica's numbers must rise. */
void merger_add(Merger *merger, Table table, int replica, int64_t number, const double *row);

/* Where a replica stands now: its measured iterations, its open bin, and any scales. */
void merger_update(Merger *merger, Table table, int replica, int64_t iterations,
                   const double *open_bin, const double *log_scale);

/* The series as of now, open bins included. The second destroys the merger, and saves a copy. */
Measured merger_snapshot(const Merger *merger);
Measured merger_finish(Merger *merger);
