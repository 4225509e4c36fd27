#include "identity.h"

#include <stdlib.h>

#include "hdf_table.h"
#include "z2surf/base/bits.h"

static uint64_t add_value(uint64_t hash, const json_t *value) {
  char *text = value ? json_dumps(value, JSON_COMPACT | JSON_SORT_KEYS | JSON_ENCODE_ANY) : NULL;
  for (const char *letter = text; letter && *letter; letter++)
    hash = bits_hash(hash, (unsigned char)*letter);
  free(text);
  return bits_hash(hash, 0);
}

uint64_t identity_make(const Settings *settings, uint64_t field_checksum) {
  json_t *lasting = settings_lasting_to_json(settings);
  uint64_t hash = add_value(field_checksum, lasting);
  json_decref(lasting);
  return hash ? hash : 1;
}

/* Format 1 stores no identity and gets this one at each reading, so the rule must never change. */
static uint64_t identity_of_format_1(const json_t *settings) {
  static const char *const groups[] = {"lattice", "update", "weight"};
  static const char *const run_keys[] = {"seed", "generator", "thermalization", "bin", "start"};
  uint64_t hash = 0;
  for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
    hash = add_value(hash, json_object_get(settings, groups[i]));
  for (size_t i = 0; i < sizeof run_keys / sizeof *run_keys; i++)
    hash = add_value(hash, json_object_get(json_object_get(settings, "run"), run_keys[i]));
  return hash ? hash : 1;
}

uint64_t identity_stamp(HdfFile *checkpoint) {
  return hdf_stored_checksum(checkpoint, "jobs/saved") +
         hdf_stored_checksum(checkpoint, "replicas/field_checksum") +
         hdf_stored_checksum(checkpoint, "segments/checksum");
}

Mark identity_mark(HdfFile *checkpoint) {
  Mark mark = {checkpoint->identity, identity_stamp(checkpoint)};
  if (checkpoint->format == 1) {
    json_t *settings = hdf_get_json(checkpoint, "settings");
    mark.identity = identity_of_format_1(settings);
    json_decref(settings);
  }
  Error ignored;
  return hdf_ok(checkpoint, &ignored) ? mark : (Mark){0};
}

uint64_t identity_of_summary(const char *path) {
  json_t *summary = json_load_file(path, 0, NULL);
  const char *stated = json_string_value(json_object_get(summary, "identity"));
  const json_t *settings = json_object_get(summary, "settings");
  uint64_t identity = stated ? strtoull(stated, NULL, 16) : 0;
  if (!stated && settings) /* written with format 1 */
    identity = identity_of_format_1(settings);
  json_decref(summary);
  return identity;
}
