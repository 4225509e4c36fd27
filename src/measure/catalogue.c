#include "z2surf/measure/measurement.h"

const Measurement *const all_measurements[] = {
#define MEASUREMENT(name) &name##_measurement,
#include "z2surf/catalogue.def"
    NULL};
