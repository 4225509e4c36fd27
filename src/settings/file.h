/* A settings file, as libconfig parses it. */
#pragma once

#include "table.h"

/* Stores the keys of a settings file, but for those marked in `skip`. */
bool file_store(Settings *settings, const char *path, const char *bytes, size_t size,
                const bool skip[SETTING_COUNT], Error *error);
