/* How hard it is to move a line. The learning of levels reads these, so stored runs depend on them
 * and they may never change. */
#pragma once

#include "z2surf/model/model.h"

/* About the variance of ln t^(L - 2k), the weight of a flip of a ladder of this length. The flip's
 * acceptance falls exponentially with it. */
double mobility_variance(const Model *model, int length);

/* About error^2 x rounds of ln G(r + 1) / G(r), if enough levels make the lines mobile. */
double mobility_friction(const Model *model, int length);
