/* A settings file that is kept in memory, to be read with thousands of different overrides. */
#pragma once

#include "z2surf/settings/settings.h"

typedef struct {
  const char *path;
  char name[SETTINGS_PLACE_SIZE]; /* in messages */
  char *bytes;                    /* NULL if each reading must go to the disk */
  size_t size;
} HeldFile;

/* It cannot fail: the readings will. */
HeldFile held_file_make(const char *path);
void held_file_destroy(HeldFile *file);

/* As settings_read(), for overrides that give run.output. */
bool held_file_read(const HeldFile *file, const char *const *overrides, int override_count,
                    Settings *settings, Error *error);
