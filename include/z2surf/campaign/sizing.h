/* How many ranks a run needs, and how many it can use, as its plans tell. The settings are
 * complete. Nothing here communicates. */
#pragma once

#include "z2surf/settings/settings.h"

/* The fewest ranks that have a plan, and the memory for it if each brings `bytes_a_rank`. If there
 * are none up to `most`, the most that have a plan, or else `most`: the job then has the last word.
 */
int sizing_least(const Settings *settings, int most, double bytes_a_rank);

/* The fastest team from `least` to `most` ranks that wastes little of them. */
int sizing_best(const Settings *settings, int least, int most);

/* In units of one rank's; 0 without a plan. */
double sizing_speed(const Settings *settings, int ranks);
