/* Settings as JSON and as a settings file. Both spell each value alike, so one reader serves. */
#pragma once

#include "table.h"

/* A value as a settings file has it, or "not set". Equal text means equal values, but for paths,
 * which may be cut short. */
Phrase value_text(const Settings *settings, SettingKey key);

/* Empty for what is not a number. */
Phrase number_text(const json_t *json);

/* Whether the key has a keyword, such as "auto", and holds it. */
bool value_is_keyword(const Settings *settings, SettingKey key);
