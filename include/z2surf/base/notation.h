/* Numbers with errors as text: 1.03480(14), with two digits of the error. */
#pragma once

typedef struct {
  char text[64];
} Notation;

/* An error of 0 gives the plain value. Small and large values get an exponent: 4.21(13)e-12. */
Notation notation(double value, double error);

/* The same for exp(logarithm), which may lie outside the range of a double. */
Notation notation_of_log(double logarithm, double relative_error);
