/* One key's value, from its text to its field. */
#pragma once

#include "table.h"

/* A value as it was typed. `count` may exceed the words kept, since no key takes a longer list. */
typedef struct {
  const char *words[MAX_DIMENSION];
  int count;
  bool is_list;
  bool quoted, bare;  /* how a file has it; neither is set where quotes mean nothing */
  bool suspect_comma; /* a comma of the list may have been meant as a decimal comma */
} Value;

/* Checks a value and stores it. Messages take their place from settings->given. */
bool value_store(Settings *settings, SettingKey key, const Value *value, Error *error);

/* The same for one word. */
bool value_store_word(Settings *settings, SettingKey key, const char *word, Error *error);
