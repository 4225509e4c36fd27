/* The end of a job: summary.json, and the same results as text. */
#include "z2surf/summary/summary.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/files.h"

bool summary_publish(const char *directory, FILE *text, Error *error) {
  Summary summary;
  if (!summary_create(directory, NULL, 0, &summary, error))
    return false;
  char *json = summary_json(&summary, error);
  bool ok = json && files_replace(directory, SUMMARY_NAME, json, strlen(json), error);
  if (text)
    summary_print(&summary, text);
  free(json);
  summary_destroy(&summary);
  return ok;
}
