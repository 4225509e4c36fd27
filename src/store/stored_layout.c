#include "stored_layout.h"

#include <stdlib.h>
#include <string.h>

#include "hdf_table.h"
#include "stored_stations.h"
#include "z2surf/base/memory.h"

static Dataset column_names(Table table, int64_t count) {
  Dataset dataset = {"", HDF_TEXT, 1, {count}, sizeof(ColumnName)};
  (void)snprintf(dataset.name, sizeof dataset.name, "%scolumns", table_prefix(table));
  return dataset;
}

static json_t *integers(const int *values, int count) {
  json_t *list = json_array();
  for (int i = 0; i < count; i++)
    json_array_append_new(list, json_integer(values[i]));
  return list;
}

static json_t *shape_json(const ColumnBlock *block) {
  return integers(block->shape, column_block_rank(block));
}

/* Those of which the run stores every column. */
static json_t *blocks_json(const Manifest *manifest) {
  const Layout *layout = &manifest->schema.layout;
  json_t *list = json_array();
  for (Table table = 0; table < TABLE_COUNT; table++) {
    bool *absent = stored_columns_absent(&manifest->stored[table]);
    for (const ColumnBlock *block = layout->blocks; block < layout->blocks + layout->block_count;
         block++)
      if (block->table == table && !memchr(absent + block->first, true, (size_t)block->count))
        json_array_append_new(list,
                              json_pack("{s:s, s:o, s:s, s:s?, s:b}", "name", block->name.text,
                                        "shape", shape_json(block), "prefix",
                                        column_block_prefix(block).text, "denominator",
                                        *block->denominator.text ? block->denominator.text : NULL,
                                        "coarse", table == TABLE_COARSE));
    free(absent);
  }
  return list;
}

static json_t *direction_json(const Model *model, const Family *family, int direction) {
  int across[MAX_ACROSS], stored_as[MAX_ACROSS], shape[MAX_ACROSS], count = family->across;
  for (int i = 0; i < count; i++) {
    across[i] = family_across(family, direction, i);
    stored_as[i] = family_across(family, family->direction, family->twin[i]);
    shape[i] = family->far[i] + 1;
  }
  json_t *json = json_pack("{s:i, s:i, s:o, s:o, s:{s:I, s:o, s:o}}", "direction", direction,
                           "family", family->direction, "across", integers(across, count),
                           "stored_as", integers(stored_as, count), "separations", "first",
                           (json_int_t)family->first_separation, "shape", integers(shape, count),
                           "ring", integers(family->ring, count));
  if (!model_has_worm(model))
    json_object_del(json, "separations");
  return json;
}

static json_t *lines_json(const Model *model) {
  Families families = families_make(model);
  json_t *list = json_array();
  for (int mu = 0; mu < (model_turns_lines(model) ? model->geometry.dimension : families.count);
       mu++)
    json_array_append_new(list,
                          direction_json(model, &families.family[families.of_direction[mu]], mu));
  return list;
}

/* The results that are one column over another. */
static json_t *observables_json(const Manifest *manifest) {
  json_t *all = json_object();
  for (const Result *const *result = all_results; *result; result++) {
    const char *name = (*result)->block;
    const ColumnBlock *block = name ? layout_find(&manifest->schema.layout, name) : NULL;
    if (!block || column_block_rank(block) > 0 || (*result)->count)
      continue;
    double offset, slope;
    result_rescale(*result, &manifest->settings.model, &offset, &slope);
    json_object_set_new(all, (*result)->key,
                        json_pack("{s:s, s:s, s:f, s:f}", "numerator", name, "denominator",
                                  block->denominator.text, "offset", offset, "slope", slope));
  }
  return all;
}

void stored_layout_write(HdfFile *file, const Manifest *manifest) {
  hdf_put_json(file, "observables", observables_json(manifest));
  const Model *model = &manifest->settings.model;
  hdf_put_json(file, "layout",
               json_pack("{s:i, s:o, s:o, s:o*}", "coarseness", 1 << COARSE_BITS, "blocks",
                         blocks_json(manifest), "lines", lines_json(model), "stations",
                         model_is_snake(model) ? stations_json(model) : NULL));
  for (Table table = 0; table < TABLE_COUNT; table++) {
    Dataset names = column_names(table, manifest->stored[table].count);
    if (names.shape[0] > 0)
      hdf_put(file, &names, manifest->stored[table].names);
  }
}

/* Returns whether any block is coarse. */
static bool read_blocks(HdfFile *file, const Layout *layout) {
  json_t *stored = hdf_get_json(file, "layout"), *blocks = json_object_get(stored, "blocks");
  bool coarse = false;
  for (size_t i = 0; i < json_array_size(blocks); i++) {
    const json_t *block = json_array_get(blocks, i);
    const char *name = json_string_value(json_object_get(block, "name"));
    const ColumnBlock *known = name ? layout_find(layout, name) : NULL;
    json_t *shape = known ? shape_json(known) : NULL;
    if (known && !json_equal(shape, json_object_get(block, "shape")))
      hdf_too_new(file, label_of("another shape of %s", name).text);
    json_decref(shape);
    coarse = coarse || json_is_true(json_object_get(block, "coarse"));
  }
  json_decref(stored);
  return coarse;
}

void stored_layout_read(HdfFile *file, Manifest *manifest) {
  const Layout *layout = &manifest->schema.layout;
  bool coarse = file->format >= 3 && read_blocks(file, layout);
  for (Table table = 0; table < TABLE_COUNT; table++) {
    Dataset dataset = column_names(table, 0);
    if (table == TABLE_FINE || coarse)
      dataset.shape[0] = hdf_length(file, dataset.name);
    ColumnName *names = allocate((size_t)dataset.shape[0], sizeof *names);
    if (dataset.shape[0] > 0)
      hdf_get(file, &dataset, names);
    manifest->stored[table] = stored_columns_find(layout, table, names, (int)dataset.shape[0]);
  }
  bool *absent = stored_columns_absent(&manifest->stored[TABLE_FINE]);
  if (absent[layout_find(layout, table_rounds(TABLE_FINE))->first])
    hdf_reject(file, "it has no column of rounds");
  free(absent);
  if (file->format > 1)
    json_decref(hdf_get_json(file, "observables")); /* only to check it */
}
