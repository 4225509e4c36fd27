/* F: the free energy of an interface in the plane of direction 0 and weight.wrap. */
#include "shared.h"

static bool applies(const Model *model) {
  return model->wrap != 0;
}

/* After fewer round trips, the ratio of the visits only says when the lines happened to pass. */
static void compute(Evidence *evidence, Finding *finding) {
  const int fewest_trips = 4;
  if (evidence_sum(evidence, "round_trips") < fewest_trips)
    return;
  int first = evidence_block(evidence, "interface")->first;
  Quantity unwrapped = sample_log(&evidence->samples[TABLE_FINE], first);
  Quantity wrapped = sample_log(&evidence->samples[TABLE_FINE], first + 1);
  *finding->entries = quantity_difference(&unwrapped, &wrapped);
  quantity_destroy(&unwrapped);
  quantity_destroy(&wrapped);
}

static void explain(Evidence *evidence, const Findings *findings, Diagnostics *diagnostics) {
  (void)evidence;
  if (findings_get(findings, &interface_result, NULL)->entries->known)
    return;
  diagnostic_name(
      diagnostics_add(diagnostics, GRADE_WARNING, 0,
                      "There is no interface free energy: the lines rarely or never went round the "
                      "lattice and back. Raise run.iterations, or start a new run with a longer "
                      "run.thermalization and the adaptive weight."),
      &interface_result);
}

static const char *obstacle(const Analysis *analysis, int index) {
  (void)index;
  if (model_is_snake(&analysis->model))
    return "it needs weight.wrap, and \"A1\" in place of the snake";
  return applies(&analysis->model) ? NULL : "it needs weight.wrap";
}

static json_t *describe(const Analysis *analysis, const Finding *finding, int index) {
  (void)finding, (void)index;
  return json_pack("{s:s}", "plane", label_of("0%d", analysis->model.wrap).text);
}

const Result interface_result = {.key = "interface",
                                 .label = "interface F",
                                 .topics = TOPIC_LINES,
                                 .applies = applies,
                                 .block = "interface",
                                 .compute = compute,
                                 .explain = explain,
                                 .noun = "the interface",
                                 .obstacle = obstacle,
                                 .describe = describe};
