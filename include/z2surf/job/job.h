/* One job: it starts or continues a run, and works until that is complete or it has to stop. */
#pragma once

#include <mpi.h>

#include "z2surf/settings/settings.h"

/* `settings` come from settings_read(). Rank 0 prints progress and results to `out`. A clean stop
 * is a success. All ranks of `world` must call it with equal settings, and get the same outcome.
 *
 * `started` is this process's machine_clock() at its start, from which job.walltime counts. */
bool job_run(const Settings *settings, double started, MPI_Comm world, FILE *out, Error *error);
