/* The weight of an occupied plaquette, t = tanh(beta). The action enters the program only here. */
#pragma once

#include "z2surf/model/model.h"

double plaquette_weight(const Model *model);

/* ln t, and 1 - t, which keeps its digits where t is near 1. */
double plaquette_log_weight(const Model *model);
double plaquette_complement(const Model *model);

/* t at another coupling, for estimates. */
double plaquette_weight_at(double beta);
