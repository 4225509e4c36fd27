/* The results' part of the summary's text. */
#pragma once

#include <stdio.h>

#include "z2surf/base/notation.h"
#include "z2surf/results/catalogue.h"

/* "-" if it is not known. */
Notation entry_notation(const Result *result, Estimate entry);

void print_findings(FILE *stream, const Model *model, const Findings *findings);
