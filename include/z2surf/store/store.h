/* A job's hold on its run directory: the lock, and checkpoints that survive any crash.
 *
 * A job calls store_prepare, store_open, store_begin, store_commit any number of times, and
 * store_close. Unless it says otherwise, all ranks of the world must call a function, idle ones
 * too, and all get the same result and the same Error. docs/files.md describes the files. */
#pragma once

#include "z2surf/store/stored_run.h"
#include "z2surf/surface/state.h"

typedef struct Store Store;

/* The replicas of this rank's team. Over all teams, each replica of the run appears once, and all
 * teams have the same grid. */
typedef struct {
  MPI_Comm team;        /* the chains' communicator; not used if count is 0 */
  int count;            /* 0 on an idle rank */
  State *const *states; /* in the same order on all ranks of the team; fastest if evenly spaced */
} Holding;

/* Sets the process up so that a failed write is an error and not a crash. Local; call it
 * before MPI_Init. */
void store_prepare(void);

/* If the directory holds a run, locks it and finds the newest sound checkpoint. Creates no
 * directory and changes no data, so settings can still be refused afterwards. NULL if another job
 * holds the lock, no checkpoint is sound, or a new run would overwrite other data. */
Store *store_open(const char *directory, MPI_Comm world, Error *error);

/* The settings in that checkpoint, or NULL for a new run. Local. */
const Settings *store_settings(const Store *store);

/* Hands over, once, what the user must be warned of, such as a damaged checkpoint that was passed
 * over. False if there is nothing, as on every rank but 0. Local. */
bool store_take_notice(Store *store, Error *notice);

/* Starts the job with its complete settings; the grid and the kernel's name go into its record.
 * The states must be at round 0. Those of stored replicas are loaded, and the caller then calls
 * chain_restored(). For a new run it makes and locks the directory, and commits round 0.
 * Only from here on may the caller write other files there. */
bool store_begin(Store *store, const Settings *settings, const Grid *grid, const char *kernel,
                 const Holding *holding, Error *error);

/* Stores the states and their new bins, and empties those. After a failure the directory
 * holds the last good checkpoint, and the job must end. That may be the new one: a lost segment or
 * a moved directory is reported after the work is safe. If a failure leaves the ranks waiting for
 * each other inside MPI-IO, it prints the error and aborts the job. */
bool store_commit(Store *store, const Holding *holding, Error *error);

/* Fails if there is no room for another checkpoint of the present size. */
bool store_check_room(Store *store, Error *error);

/* The rest is for rank 0, after store_begin. */

uint64_t store_identity(const Store *store);

/* What the next commit stores. It starts as the stored one, unless the settings have changed. */
TargetRecord *store_target(Store *store);

/* A path to the directory that stays right when it is moved. It means nothing to a user, so pass a
 * message that may hold it through store_explain(), which returns false. */
const char *store_path(const Store *store);
bool store_explain(const Store *store, Error *error);

/* Replaces summary.json in one step. */
bool store_put_summary(Store *store, const char *json, Error *error);

/* Releases the lock, so write summary.json first. Local; accepts NULL. */
void store_close(Store *store);
