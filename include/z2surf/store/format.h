/* The names and the version of a run's files; docs/files.md describes them. */
#pragma once

#define CHECKPOINT_NAME "checkpoint.h5"
#define PREVIOUS_CHECKPOINT_NAME "checkpoint.previous.h5"
#define SUMMARY_NAME "summary.json"
#define LOG_NAME "run.log"
#define SERIES_DIRECTORY "series"
#define REPLACED_DIRECTORY "replaced"
#define PROBE_STEM "probe"

/* New settings and columns need no new format: they are found by name. */
enum { RUN_FORMAT = 3 };
