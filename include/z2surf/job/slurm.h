/* The end of the Slurm job that this process belongs to. */
#pragma once

/* Seconds until Slurm ends the job: from SLURM_JOB_END_TIME, or else from squeue. Infinity outside
 * Slurm or without a limit, and NaN if squeue gave no answer. Call it on one rank only. */
double slurm_time_left(void);

/* Seconds from squeue's "[[DAYS-]HOURS:]MINUTES:SECONDS" or "UNLIMITED"; NaN from anything else. */
double slurm_parse_duration(const char *text);
