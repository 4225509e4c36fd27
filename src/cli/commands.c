/* Finding a command and printing its help. */
#include "commands.h"

#include <string.h>

#include "z2surf/base/spelling.h"

static const Command *const commands[] = {
#define COMMAND(name) &name##_command,
#include "commands.def"
#undef COMMAND
    NULL};

const Command *command_find(const char *name, Error *error) {
  Guess guess = {.typed = name};
  for (const Command *const *command = commands; *command; command++) {
    if (strcmp(name, (*command)->name) == 0)
      return *command;
    guess_consider(&guess, (*command)->name);
  }
  guess_consider(&guess, "--version");
  guess_consider(&guess, "--help");
  const char *kind = name[0] == '-' ? "option" : "command";
  if (guess.name)
    fail(error, STATUS_USAGE, "unknown %s '%s'. Did you mean '%s'?", kind, name, guess.name);
  else if (strstr(name, ".cfg"))
    fail(error, STATUS_USAGE, "unknown %s '%s'. Did you mean 'z2surf run %s'?", kind, name, name);
  else
    fail(error, STATUS_USAGE, "unknown %s '%s'. 'z2surf --help' lists the commands.", kind, name);
  return NULL;
}

static void program_help(FILE *out) {
  (void)fputs("Usage: z2surf COMMAND [ARGUMENT]...\n\n"
              "Simulates Z(2) lattice gauge theory as random surfaces. It runs alone, or under\n"
              "mpirun or srun.\n\nCommands:\n",
              out);
  for (const Command *const *command = commands; *command; command++)
    (void)fprintf(out, "  %-9s %s\n", (*command)->name, (*command)->purpose);
  (void)fputs("\nOptions:\n"
              "  -h, --help   Print this help; after a command, that command's.\n"
              "  --version    Print the version.\n\n"
              "Exit status: 0 done or stopped cleanly, 1 a failure at run time, 2 a wrong call or\n"
              "setting, 3 from status or scan if a run is incomplete.\n",
              out);
}

void command_help(const Command *command, FILE *out) {
  if (!command) {
    program_help(out);
    return;
  }
  (void)fprintf(out, "Usage: z2surf %s", command->name);
  if (command->operands != OPERANDS_NONE)
    (void)fprintf(out, " %s%s%s", command->operand, command->rest ? command->rest : "",
                  command->operands == OPERANDS_MANY ? "..." : "");
  (void)fprintf(out, "%s\n\n%s\n", command->options ? " [OPTION]..." : "", command->purpose);
  if (command->details)
    (void)fprintf(out, "\n%s", command->details);
  (void)fputs("\nOptions:\n", out);
  for (const Option *option = command->options; option && option->name; option++) {
    int width = fprintf(out, "  %s %s", option->name, option->value ? option->value : "");
    (void)fprintf(out, "%*s %s\n", width < 22 ? 22 - width : 0, "", option->help);
  }
  (void)fprintf(out, "  %-20s %s\n", "-h, --help", "Print this help.");
  if (command->more_help) {
    (void)fputc('\n', out);
    command->more_help(out);
  }
}
