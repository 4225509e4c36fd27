/* What tells one run's files from another's, whatever their place or time. Local.
 *
 * A run's identity is a hash of all that decides its measurements, taken at its start and stored.
 * So copies share it, and so do runs that repeat each other bit for bit. It is never 0. */
#pragma once

#include "hdf.h"
#include "z2surf/settings/settings.h"

/* Of a new run: from its settings, and the checksum of the first replica's field at round 0. */
uint64_t identity_make(const Settings *settings, uint64_t field_checksum);

/* What a checkpoint says of itself. All zero if it cannot be read. */
typedef struct {
  uint64_t identity;
  uint64_t stamp; /* tells the checkpoint from the run's others */
} Mark;

/* These read little, however many replicas and segments there are. */
uint64_t identity_stamp(HdfFile *checkpoint);
Mark identity_mark(HdfFile *checkpoint);

/* The identity in a summary.json, or 0. */
uint64_t identity_of_summary(const char *path);
