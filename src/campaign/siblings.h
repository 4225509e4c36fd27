/* The directories OUTPUT-... that scans have begun, or that live jobs are about to begin. Local. */
#pragma once

#include "claim.h"
#include "z2surf/base/words.h"
#include "z2surf/campaign/points.h"

/* Adds those that hold a run. */
void siblings_stored(const char *output, Words *directories);

/* Adds those that other jobs have announced. It takes a turn, which lasts until this job has
 * announced its own, so that two jobs never give one point two names. */
void siblings_announced(const char *output, Claim *turn, Words *directories);

/* Ends the turn. The announcement, a hidden file beside the runs, lasts as long as its claim. */
void siblings_announce(const char *output, const Points *points, Claim *turn, Claim *announcement);
