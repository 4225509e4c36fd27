/* Parsing the words after a command. */
#include "commands.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"
#include "z2surf/base/spelling.h"

static const Option *find_option(const Command *command, const char *word, Error *error) {
  size_t length = strcspn(word, "=");
  Guess guess = {.typed = word};
  for (const Option *option = command->options; option && option->name; option++) {
    if (strlen(option->name) == length && strncmp(word, option->name, length) == 0)
      return option;
    guess_consider(&guess, option->name);
  }
  guess_consider(&guess, "--help");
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

/* A negative number is an operand. */
static bool is_option(const char *word) {
  return word[0] == '-' && word[1] && !strchr(".0123456789", word[1]);
}

bool arguments_parse(const Command *command, int count, char **words, Arguments *arguments,
                     Error *error) {
  *arguments = (Arguments){.operands = allocate((size_t)count, sizeof(const char *)),
                           .options = allocate((size_t)count, sizeof(GivenOption))};
  bool options_ended = false;
  for (int next = 0; next < count;) {
    const char *word = words[next];
    if (options_ended || !is_option(word)) {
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
