/* The settings of the snake, and the choice of an algorithm. */
#pragma once

#include "z2surf/settings/settings.h"

/* Chooses what is not given, for a new run. */
void snake_settings_resolve(Settings *settings);

/* Refuses complete settings whose stations do not exist, or do not cover the target. */
bool snake_settings_check(const Settings *settings, Error *error);

/* The algorithm that reaches the target soonest. It depends on nothing but the settings. */
Algorithm automatic_algorithm(const Settings *settings);

/* The replicas that keep so many ranks busy, if "auto" has taken the snake. */
int automatic_snake_replicas(const Model *model, int ranks);
