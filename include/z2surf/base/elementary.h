/* Elementary functions that give the same bits on any machine, which a maths library does not: they
 * use only operations that IEEE 754 rounds exactly. They are good to a few units in the last place.
 * Stored runs depend on every bit, so they may never change. */
#pragma once

double portable_exp(double x);
double portable_expm1(double x);
double portable_log(double x);
double portable_log1p(double x);
double portable_tanh(double x);

/* For x > 0. Its relative error grows like |y ln x|. */
double portable_pow(double x, double y);

/* exp(x) K_0(x), for x > 0. */
double portable_bessel_k0_scaled(double x);
