/* What users are told about keys: their values, and the mend for a misspelling. */
#pragma once

#include "table.h"

/* The values that a key takes, such as "a whole number from 0 to 4096". */
Phrase setting_values(SettingKey key);

/* Fails for a name that is not a key, and suggests the nearest one. */
bool setting_fail_unknown(const char *place, const char *name, Error *error);
