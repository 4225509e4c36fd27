/* A phrase for a message. It is returned by value, so `f().text` lasts for one statement. */
#pragma once

#include "z2surf/settings/settings.h"

typedef struct {
  char text[SETTINGS_PLACE_SIZE];
} Phrase;

Phrase phrase(const char *format, ...) __attribute__((format(printf, 1, 2)));
