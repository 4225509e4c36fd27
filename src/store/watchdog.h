/* Ends a job whose collective write hangs. Local, and one at a time.
 *
 * When MPI-IO fails on one rank, HDF5 and MPI skip collective calls there, and the ranks may then
 * wait for each other inside those libraries for ever. No error can travel up from there. So a
 * thread gives the ranks some seconds to agree on a failure, and otherwise ends its process. It
 * calls MPI_Abort first only if MPI_THREAD_MULTIPLE was granted, and no other function of MPI. */
#pragma once

#include <mpi.h>

#include "z2surf/base/error.h"

/* Is called before the abort, on the watchdog's thread, and so must not use MPI or HDF5. */
typedef struct {
  void (*say)(const void *context, const Error *cause);
  const void *context;
} LastWords;

/* Until watchdog_stop(), it also learns of each failure on the MPI files that are opened. */
void watchdog_start(MPI_Comm world, LastWords last_words);
void watchdog_stop(void);

/* This rank has met a failure. Does nothing unless the watchdog runs. */
void watchdog_alert(const char *cause);

/* The ranks have agreed that a step succeeded. */
void watchdog_calm(void);
