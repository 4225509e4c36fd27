/* Targets by name, and what the model alone says about them. */
#include "z2surf/diagnosis/target.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

Target target_default(const Model *model) {
  if (model->wrap)
    return (Target){&interface_result, 0};
  Family family = place_first(model).family;
  if (family_is_cut(&family) || (model->reach && model_is_snake(model)))
    return (Target){&force_result, ray_length(&family, RAY_AXIS, 0) - 2};
  if (model_has_lines(model))
    return (Target){&energy_result, 0};
  return (Target){model->algorithm == ALGORITHM_CLUSTER ? &wrapping_result : &theta_result, 0};
}

Label target_name(const Model *model, Target target) {
  const Result *result = target.result;
  if (result->entry_name)
    return label_of("%s.%s", result->key, result->entry_name(model, target.index).text);
  return result->count ? label_of("%s.%d", result->key, target.index) : label_of("%s", result->key);
}

bool target_parse(const Model *model, const char *name, Target *target) {
  const char *dot = strchr(name, '.');
  long number = dot ? strtol(dot + 1, NULL, 10) : 0;
  if (number < 0 || number > 8L * MAX_EXTENT)
    return false;
  Place place = place_first(model);
  for (const Result *const *result = all_results; *result; result++) {
    bool named = (*result)->entry_name;
    int last = named ? result_count(*result, model, &place) - 1 : (int)number;
    for (Target trial = {*result, named ? 0 : last}; trial.index <= last; trial.index++)
      if (strcasecmp(name, target_name(model, trial).text) == 0) {
        *target = trial;
        return true;
      }
  }
  return false;
}

int target_distance(const Model *model, Target target) {
  return target.result && target.result->distance ? target.result->distance(model, target.index)
                                                  : 0;
}

const char *target_obstacle(const Analysis *analysis) {
  const Model *model = &analysis->model;
  const Result *result = analysis->target.result;
  if (result->topics & TOPIC_LINES && !model_has_lines(model))
    return "this algorithm has no Polyakov lines";
  const char *obstacle =
      result->obstacle ? result->obstacle(analysis, analysis->target.index) : NULL;
  if (obstacle)
    return obstacle;
  if (!result_applies(result, model))
    return "this run does not measure it";
  Place place = place_first(model);
  const Family *family = &place.family;
  int farthest = result->scope == SCOPE_FAMILY ? family->shells - 1
                                               : min_int(family->far[0], family->extent[0] / 2);
  if (target_distance(model, analysis->target) > farthest)
    return "it needs a distance beyond half the lattice, or beyond weight.reach";
  return analysis->target.index < result_count(result, model, &place) ? NULL
                                                                      : "it has fewer entries";
}
