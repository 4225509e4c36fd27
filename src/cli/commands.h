/* The program's commands. Each is one file that defines a Command, and one line in commands.def.
 *
 * main() parses the command line, answers --help, starts MPI for a command that asks for it, and
 * prints the Error. Under mpirun, a command without MPI prints on rank 0 alone. */
#pragma once

#include <stdio.h>

#include "z2surf/settings/settings.h"

typedef struct {
  const char *name;  /* "--ranks" */
  const char *value; /* "N"; NULL for an option without a value */
  const char *help;
} Option;

typedef struct {
  const Option *option;
  const char *value;
} GivenOption;

typedef struct {
  int operand_count, option_count;
  const char **operands;
  GivenOption *options; /* in the order typed */
  bool help;
  double started; /* machine_clock() at the start of the process */
} Arguments;

typedef enum { OPERANDS_NONE, OPERANDS_ONE, OPERANDS_MANY /* at least one */ } Operands;

typedef struct {
  const char *name;
  Operands operands;
  const char *operand;   /* "RUN_DIR" */
  const char *rest;      /* what follows one operand of many, if not more of its kind; or NULL */
  const char *purpose;   /* one line, for the list of commands */
  const char *details;   /* lines that end in '\n', for the command's own help; may be NULL */
  const Option *options; /* ends with {0}; may be NULL */
  void (*more_help)(FILE *out); /* ends the help; may be NULL */
  bool uses_mpi;
  bool (*spares_mpi)(const Arguments *arguments); /* whether this call does not; may be NULL */
  void (*before_mpi)(void);                       /* may be NULL */

  /* Returns the exit status. If it filled in `error`, main() prints that and exits with its status
   * instead. With MPI, rank 0's outcome is the program's. */
  int (*execute)(const Arguments *arguments, Error *error);
} Command;

#define COMMAND(name) extern const Command name##_command;
#include "commands.def"
#undef COMMAND

/* The before_mpi of commands that work on runs. */
void command_prepare_job(void);

/* The command of this name. */
const Command *command_find(const char *name, Error *error);

/* The help of one command, or of the program for NULL. */
void command_help(const Command *command, FILE *out);

/* Parses the words after the command's name. Destroy the result even after a failure. */
bool arguments_parse(const Command *command, int count, char **words, Arguments *arguments,
                     Error *error);
void arguments_destroy(Arguments *arguments);

bool arguments_flag(const Arguments *arguments, const char *name);

/* The last value given for an option, or NULL. */
const char *arguments_value(const Arguments *arguments, const char *name);

/* All values of an option that may be repeated. Free the array. */
const char **arguments_values(const Arguments *arguments, const char *name, int *count);

/* Reads a whole number in [low, high]. Leaves `value` alone if the option was not given. */
bool arguments_integer(const Arguments *arguments, const char *name, int low, int high, int *value,
                       Error *error);

/* Reads the settings file that the operand names, with the overrides of --set. */
bool arguments_settings(const Arguments *arguments, Settings *settings, Error *error);
