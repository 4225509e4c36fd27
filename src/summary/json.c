#include "z2surf/summary/summary.h"

#include <inttypes.h>

#include <stdlib.h>
#include <string.h>

#include "json_results.h"
#include "z2surf/base/memory.h"

static void put_run(Writer *writer, json_t *root, const Summary *summary) {
  json_t *iterations = json_array();
  for (int r = 0; r < summary->replica_count; r++)
    append(writer, iterations, json_integer(summary->replica_iterations[r]));
  put(writer, root, "format", json_integer(SUMMARY_FORMAT));
  put(writer, root, "identity", json_sprintf("%016" PRIx64, summary->run.identity));
  put(writer, root, "settings", settings_to_json(&summary->run.settings));
  put(writer, root, "iterations", json_integer(summary->run.iterations));
  put(writer, root, "replica_iterations", iterations);
  put(writer, root, "analysed_iterations", json_integer(summary->assessment.analysed));
  put(writer, root, "thermalization",
      json_pack("[I,I]", (json_int_t)summary->run.thermalization[0],
                (json_int_t)summary->run.thermalization[1]));
  put(writer, root, "bin", json_integer(summary->bin));
  put(writer, root, "discarded", json_integer(summary->discarded));
  put(writer, root, "lost_bins", json_integer(summary->run.lost_bins));
  put(writer, root, "complete", json_boolean(summary->run.complete));
  put(writer, root, "state_checksum", json_sprintf("%016" PRIx64, summary->run.state_checksum));
}

char *summary_json(const Summary *summary, Error *error) {
  const Settings *settings = &summary->run.settings;
  Writer writer = {0};
  json_t *root = json_object();
  put_run(&writer, root, summary);
  put_results(&writer, root, settings, &summary->assessment);
  char *text = writer.failed ? NULL : json_dumps(root, JSON_INDENT(1));
  json_decref(root);
  if (!text) {
    fail(error, STATUS_FAILED, "cannot write the results as JSON: out of memory");
    return NULL;
  }
  size_t length = strlen(text);
  text = reallocate(text, length + 2, 1);
  memcpy(text + length, "\n", 2);
  return text;
}
