/* The results' part of the summary's JSON. */
#pragma once

#include <jansson.h>

#include "z2surf/diagnosis/assessment.h"
#include "z2surf/settings/settings.h"

/* Jansson gives NULL when memory runs out, and passes that on as a failure to insert. One flag
 * collects those, so that the code reads like the document. */
typedef struct {
  bool failed;
} Writer;

static inline void put(Writer *writer, json_t *object, const char *key, json_t *value) {
  writer->failed |= json_object_set_new(object, key, value) != 0;
}

static inline void append(Writer *writer, json_t *list, json_t *value) {
  writer->failed |= json_array_append_new(list, value) != 0;
}

void put_results(Writer *writer, json_t *root, const Settings *settings,
                 const Assessment *assessment);
