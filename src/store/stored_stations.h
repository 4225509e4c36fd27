/* The snake's stations in the stored layout: all that a reader needs to find G from the links. */
#pragma once

#include <jansson.h>

#include "z2surf/model/model.h"

json_t *stations_json(const Model *model);
