/* Which kind of chain an algorithm has. */
#include "kind.h"

const ChainKind *chain_kind(const Model *model) {
  if (model_is_snake(model))
    return &snake_kind;
  return model_has_lines(model) ? &worm_kind : &vacuum_kind;
}

Schema chain_schema(const Model *model) {
  const ChainKind *kind = chain_kind(model);
  Schema schema = {.layout = recorder_layout(model), .format = kind->format};
  int fine = schema.layout.columns[TABLE_FINE], coarse = schema.layout.columns[TABLE_COARSE];
  schema.arrays[ARRAY_OPEN_BIN + TABLE_FINE] = (ArrayShape){"open_bin", fine};
  schema.arrays[ARRAY_OPEN_BIN + TABLE_COARSE] = (ArrayShape){"coarse_open_bin", coarse};
  schema.arrays[ARRAY_LOG_SCALE] = (ArrayShape){"log_scale", fine};
  kind->arrays(model, schema.arrays);
  kind->format->shape(model, schema.field);
  return schema;
}
