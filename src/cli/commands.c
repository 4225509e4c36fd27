/* Finding a command, parsing its arguments and printing its help. */
#include "commands.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/memory.h"

static const Command *const commands[] = {
#define COMMAND(name) &name##_command,
#include "commands.def"
#undef COMMAND
    NULL};

enum { LONGEST_WORD = 32 };

static size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

/* Insertions, deletions, replacements and swaps of neighbours that turn one word into the other. */
static size_t edit_distance(const char *a, size_t rows, const char *b, size_t columns) {
  size_t table[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
  for (size_t i = 0; i <= rows; i++)
    for (size_t j = 0; j <= columns; j++) {
      size_t best = i + j;
      if (i && j) {
        best = smaller(table[i - 1][j], table[i][j - 1]) + 1;
        best = smaller(best, table[i - 1][j - 1] + (tolower((unsigned char)a[i - 1]) != b[j - 1]));
      }
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        best = smaller(best, table[i - 2][j - 2] + 1);
      table[i][j] = best;
    }
  return table[rows][columns];
}

/* The known name that is nearest to a typed one, among those that are near at all. */
typedef struct {
  const char *typed, *name;
  size_t distance;
} Guess;

static void consider(Guess *guess, const char *name) {
  const char *typed = guess->typed + strspn(guess->typed, "-");
  const char *known = name + strspn(name, "-");
  size_t length = strcspn(typed, "=");
  if (length == 0 || length > LONGEST_WORD)
    return;
  size_t distance = edit_distance(typed, length, known, smaller(strlen(known), LONGEST_WORD));
  bool near = distance <= 1 + length / 4 || strncmp(typed, known, length) == 0;
  if (near && (!guess->name || distance < guess->distance))
    *guess = (Guess){guess->typed, name, distance};
}

const Command *command_find(const char *name, Error *error) {
  Guess guess = {.typed = name};
  for (const Command *const *command = commands; *command; command++) {
    if (strcmp(name, (*command)->name) == 0)
      return *command;
    consider(&guess, (*command)->name);
  }
  consider(&guess, "--version");
  consider(&guess, "--help");
  const char *kind = name[0] == '-' ? "option" : "command";
  if (guess.name)
    fail(error, STATUS_USAGE, "unknown %s '%s'. Did you mean '%s'?", kind, name, guess.name);
  else if (strstr(name, ".cfg"))
    fail(error, STATUS_USAGE, "unknown %s '%s'. Did you mean 'z2surf run %s'?", kind, name, name);
  else
    fail(error, STATUS_USAGE, "unknown %s '%s'. 'z2surf --help' lists the commands.", kind, name);
  return NULL;
}

static const Option *find_option(const Command *command, const char *word, Error *error) {
  size_t length = strcspn(word, "=");
  Guess guess = {.typed = word};
  for (const Option *option = command->options; option && option->name; option++) {
    if (strlen(option->name) == length && strncmp(word, option->name, length) == 0)
      return option;
    consider(&guess, option->name);
  }
  consider(&guess, "--help");
  if (guess.name)
    fail(error, STATUS_USAGE, "%s has no option '%.*s'. Did you mean '%s'?", command->name,
         (int)length, word, guess.name);
  else
    fail(error, STATUS_USAGE, "%s has no option '%.*s'. 'z2surf %s --help' lists them.",
         command->name, (int)length, word, command->name);
  return NULL;
}

/* Takes the option at words[*next], with its value, and moves past them. */
static bool take_option(const Command *command, int count, char **words, int *next,
                        Arguments *arguments, Error *error) {
  const char *word = words[(*next)++];
  const Option *option = find_option(command, word, error);
  if (!option)
    return false;
  const char *value = strchr(word, '=');
  if (value && !option->value)
    return fail(error, STATUS_USAGE, "%s takes no value.", option->name);
  if (value)
    value++;
  else if (option->value && *next == count)
    return fail(error, STATUS_USAGE, "%s needs a value: %s %s", option->name, option->name,
                option->value);
  else if (option->value)
    value = words[(*next)++];
  arguments->options[arguments->option_count++] = (GivenOption){option, value};
  return true;
}

static bool check_operands(const Command *command, const Arguments *arguments, Error *error) {
  int wanted = command->operands != OPERANDS_NONE;
  if (arguments->operand_count < wanted)
    return fail(error, STATUS_USAGE, "%s needs a %s. See 'z2surf %s --help'.", command->name,
                command->operand, command->name);
  if (arguments->operand_count > wanted && command->operands != OPERANDS_MANY)
    return fail(error, STATUS_USAGE, "%s does not expect '%s'. See 'z2surf %s --help'.",
                command->name, arguments->operands[wanted], command->name);
  return true;
}

bool arguments_parse(const Command *command, int count, char **words, Arguments *arguments,
                     Error *error) {
  *arguments = (Arguments){.operands = allocate((size_t)count, sizeof(const char *)),
                           .options = allocate((size_t)count, sizeof(GivenOption))};
  bool options_ended = false;
  for (int next = 0; next < count;) {
    const char *word = words[next];
    if (options_ended || word[0] != '-' || !word[1]) {
      arguments->operands[arguments->operand_count++] = words[next++];
    } else if (strcmp(word, "--") == 0) {
      options_ended = true;
      next++;
    } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
      arguments->help = true;
      return true;
    } else if (!take_option(command, count, words, &next, arguments, error)) {
      return false;
    }
  }
  return check_operands(command, arguments, error);
}

void arguments_destroy(Arguments *arguments) {
  free((void *)arguments->operands);
  free(arguments->options);
}

static const GivenOption *last_given(const Arguments *arguments, const char *name) {
  for (int i = arguments->option_count - 1; i >= 0; i--)
    if (strcmp(arguments->options[i].option->name, name) == 0)
      return &arguments->options[i];
  return NULL;
}

bool arguments_flag(const Arguments *arguments, const char *name) {
  return last_given(arguments, name) != NULL;
}

const char *arguments_value(const Arguments *arguments, const char *name) {
  const GivenOption *given = last_given(arguments, name);
  return given ? given->value : NULL;
}

const char **arguments_values(const Arguments *arguments, const char *name, int *count) {
  const char **values = allocate((size_t)arguments->option_count, sizeof(const char *));
  *count = 0;
  for (int i = 0; i < arguments->option_count; i++)
    if (strcmp(arguments->options[i].option->name, name) == 0)
      values[(*count)++] = arguments->options[i].value;
  return values;
}

bool arguments_integer(const Arguments *arguments, const char *name, int low, int high, int *value,
                       Error *error) {
  const char *text = arguments_value(arguments, name);
  if (!text)
    return true;
  char *end = NULL;
  errno = 0;
  long number = strtol(text, &end, 10);
  if (errno || end == text || *end || number < low || number > high)
    return fail(error, STATUS_USAGE, "%s must be a whole number from %d to %d, not '%s'.", name,
                low, high, text);
  *value = (int)number;
  return true;
}

bool arguments_settings(const Arguments *arguments, Settings *settings, Error *error) {
  int count = 0;
  const char **overrides = arguments_values(arguments, "--set", &count);
  bool ok = settings_read(arguments->operands[0], overrides, count, settings, error);
  free((void *)overrides);
  return ok;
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
              "setting, 3 from status if a run is incomplete.\n",
              out);
}

void command_help(const Command *command, FILE *out) {
  if (!command) {
    program_help(out);
    return;
  }
  (void)fprintf(out, "Usage: z2surf %s", command->name);
  if (command->operands != OPERANDS_NONE)
    (void)fprintf(out, " %s%s", command->operand, command->operands == OPERANDS_MANY ? "..." : "");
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
