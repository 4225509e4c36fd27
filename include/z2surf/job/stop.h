/* Requests from outside that a job should stop: signals and the stop file. Nothing here
 * communicates, so the ranks must still agree. */
#pragma once

#include <stdbool.h>

/* Turns the stopping signals into requests, and makes lost output harmless. Call it before
 * MPI_Init, during which a signal may already arrive, and again after it, since MPI's libraries
 * install handlers of their own. */
void stop_install_handlers(void);

/* The first stopping signal that this process got, or 0. */
int stop_signal(void);

/* "SIGUSR1". */
const char *stop_signal_name(int number);

/* Whether the run directory holds a file STOP. */
bool stop_file_exists(const char *directory);

/* Renames STOP to STOPPED. So one file stops one job and no loop spins on it, while a script can
 * still tell that it should not start another. */
void stop_file_acknowledge(const char *directory);

/* Leaves a STOPPED that nobody asked for, when another job would be in vain. */
void stop_file_leave_receipt(const char *directory);

bool stop_file_has_receipt(const char *directory);

/* Removes the STOPPED of an earlier job. */
void stop_file_forget(const char *directory);
