/* A directory that is held open. Paths through it lead to that directory and to no other, even
 * after it has been renamed and something else has taken its name. Local. */
#pragma once

#include "z2surf/base/files.h"

/* All zero, it is not held. */
typedef struct {
  bool held;
  int descriptor;
  Path name; /* under which it was opened */
  Path path; /* for this process's calls; without /proc it is only the name */
} Pin;

bool pin_open(Pin *pin, const char *directory, Error *error);
void pin_close(Pin *pin);

/* Tells the directory from its copies, and stays when it is renamed. */
uint64_t pin_number(const Pin *pin);

/* Whether the name leads elsewhere now, or nowhere. */
bool pin_has_moved(const Pin *pin);
bool pin_was_removed(const Pin *pin);

/* The directory's name, or its new one. */
Path pin_place(const Pin *pin);

/* Puts that place into a message for the paths of a pin, which may be another rank's. */
void pin_explain(const Pin *pin, Error *error);
