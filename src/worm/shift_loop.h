/* The PS steps between two visits to the vacuum. */
#pragma once

#include "walker.h"

/* Steps on until u meets v or the round ends. From the vacuum, a refused step ends the loop too. */
void shift_loop(Walker *walker);
