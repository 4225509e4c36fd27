/* Defaults, and the rules that tie keys to each other. */
#pragma once

#include "table.h"

/* Gives the keys that are not given their defaults, or refuses to go without them. */
bool rules_fill_defaults(Settings *settings, Error *error);

/* Drops what is unused, and checks the keys against each other. */
bool rules_apply(Settings *settings, Error *error);

bool rules_check_plateau(const Settings *settings, Error *error);

/* For complete settings: the run must not exhaust the generator's counter. */
bool rules_check_length(const Settings *settings, Error *error);

/* Puts an algorithm in the place of "auto", with its best patch unless one is given. */
bool rules_take_algorithm(Settings *settings, Algorithm algorithm, Error *error);
