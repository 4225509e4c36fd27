#include "tokens.h"

#include "text.h"
#include "z2surf/base/memory.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char punctuation[] = "=:;,{}[]()";

typedef struct {
  char *path, *text;
  const char *next;
  int line;
  Phrase name; /* the path as messages show it */
} Source;

typedef struct {
  Source open[MAX_INCLUDE_DEPTH + 1]; /* the file, and those that are being included */
  int open_count;
  size_t bytes;
  int scanned; /* tokens, joined strings and @include lines */
  bool in_list;
  Tokens *tokens;
  Error *error;
} Scanner;

bool tokens_is_name(const Tokens *tokens, int index) {
  return index + 1 < tokens->count && tokens->token[index].kind == TOKEN_WORD &&
         strchr("=:", tokens->token[index + 1].kind);
}

Phrase tokens_key(const Tokens *tokens, int index) {
  const char *names[2] = {"", ""}; /* of the group and of its member */
  int depth = 0;
  for (int i = 0; i <= index; i++) {
    char kind = tokens->token[i].kind;
    if (tokens_is_name(tokens, i) && depth < 2)
      names[depth] = tokens->token[i].text;
    if (i < index && kind == ';' && depth < 2)
      names[depth] = "";
    if (kind == '{' && ++depth == 1)
      names[1] = "";
    if (i < index && kind == '}' && depth > 0)
      depth--;
  }
  Phrase group = text_excerpt(names[0]);
  return depth > 0 && names[1][0] ? phrase("%s.%s", group.text, text_excerpt(names[1]).text)
                                  : group;
}

void tokens_destroy(Tokens *tokens) {
  for (int i = 0; i < tokens->count; i++)
    free(tokens->token[i].text);
  free(tokens->token);
}

static Source *current(Scanner *scanner) {
  return &scanner->open[scanner->open_count - 1];
}

static Phrase here(Scanner *scanner) {
  return phrase("%s:%d", current(scanner)->name.text, current(scanner)->line);
}

static bool refuse(Scanner *scanner, const char *fault) {
  const Tokens *tokens = scanner->tokens;
  bool in_value = tokens->count > 0 && strchr("=:", tokens->token[tokens->count - 1].kind);
  Phrase key = in_value ? phrase("%s: ", tokens_key(tokens, tokens->count - 1).text) : (Phrase){""};
  return fail(scanner->error, STATUS_USAGE, "%s: %s%s", here(scanner).text, key.text, fault);
}

static char *copy(const char *text, size_t length) {
  return memcpy(allocate(length + 1, 1), text, length);
}

static bool open_source(Scanner *scanner, const char *path, const char *bytes, size_t size) {
  scanner->bytes += size;
  if (scanner->bytes > MAX_SETTINGS_BYTES)
    return fail(scanner->error, STATUS_USAGE,
                "%s: too large; a settings file and all that it includes have a size limit of %d "
                "bytes",
                text_path(path).text, MAX_SETTINGS_BYTES);
  char *text = text_decode(path, bytes, size, scanner->error);
  if (text)
    scanner->open[scanner->open_count++] =
        (Source){copy(path, strlen(path)), text, text, 1, text_path(path)};
  return text != NULL;
}

static void close_source(Scanner *scanner) {
  free(current(scanner)->path);
  free(current(scanner)->text);
  scanner->open_count--;
}

static bool starts_comment(const char *text) {
  return text[0] == '#' || (text[0] == '/' && (text[1] == '/' || text[1] == '*'));
}

static bool skip_blanks(Scanner *scanner) {
  Source *source = current(scanner);
  for (;;) {
    const char *end = source->next + text_space(source->next);
    if (strncmp(source->next, "/*", 2) == 0) {
      for (end += 2; *end && strncmp(end, "*/", 2) != 0;)
        end++;
      if (!*end)
        return refuse(scanner, "this /* comment is never closed; end it with */");
      end += 2;
    } else if (starts_comment(source->next)) {
      end += strcspn(end, "\n");
    }
    if (end == source->next)
      return true;
    while (source->next < end)
      source->line += *source->next++ == '\n';
  }
}

/* libconfig's escapes. As there, a backslash that starts none stays. */
static char unescape(const char **next) {
  static const char escapes[] = "\\\"nrtf", meanings[] = "\\\"\n\r\t\f";
  const char *text = *next;
  const char *escape = text[1] ? strchr(escapes, text[1]) : NULL;
  if (escape) {
    *next += 2;
    return meanings[escape - escapes];
  }
  if (text[1] == 'x' && isxdigit((unsigned char)text[2]) && isxdigit((unsigned char)text[3])) {
    char byte = (char)strtol((char[]){text[2], text[3], '\0'}, NULL, 16);
    if (byte) {
      *next += 4;
      return byte;
    }
  }
  return *(*next)++;
}

/* Appends to `text`. Between plain quotes, curly ones are ordinary characters. */
static bool scan_string(Scanner *scanner, char text[SETTINGS_PATH_SIZE]) {
  const char **next = &current(scanner)->next;
  int kind = text_quote(*next), opening = 0, closing = 0;
  *next += text_character(*next, &opening);
  size_t length = strlen(text);
  while (opening == kind ? **next != kind : text_quote(*next) != kind) {
    if (!**next || **next == '\n')
      return refuse(scanner,
                    "the text in quotes is not closed on its line; end it with a plain \"");
    if (length + 1 == SETTINGS_PATH_SIZE)
      return refuse(scanner,
                    phrase("too long; the limit is %d bytes", SETTINGS_PATH_SIZE - 1).text);
    if (**next == '\\')
      text[length++] = unescape(next);
    else
      text[length++] = *(*next)++;
  }
  text[length] = '\0';
  *next += text_character(*next, &closing);
  return true;
}

/* No name starts with a digit, so in "0,5" and "23:50:00" the marks belong to the word. */
static size_t word_length(const char *text, bool in_list) {
  size_t length = 0;
  for (;;) {
    const char *at = text + length;
    bool between_digits = length > 0 && isdigit((unsigned char)at[-1]) && *at &&
                          isdigit((unsigned char)at[1]) && !isalpha((unsigned char)text[0]);
    bool joins = between_digits && strchr(in_list ? "'" : "',:", *at);
    if (!joins &&
        (strchr(punctuation, *at) || text_space(at) || text_quote(at) || starts_comment(at)))
      return length;
    int code = 0;
    length += (size_t)text_character(at, &code);
  }
}

static bool is_being_read(const Scanner *scanner, const struct stat *file) {
  struct stat other;
  for (int i = 0; i < scanner->open_count; i++)
    if (stat(scanner->open[i].path, &other) == 0 && other.st_dev == file->st_dev &&
        other.st_ino == file->st_ino)
      return true;
  return false;
}

/* NULL, or why the file cannot be included. */
static const char *check_include(const Scanner *scanner, const char *path) {
  struct stat file;
  if (stat(path, &file) != 0)
    return strerror(errno);
  if (!S_ISREG(file.st_mode))
    return S_ISDIR(file.st_mode) ? "it is a directory; name a file" : "it is not a regular file";
  return is_being_read(scanner, &file) ? "it includes itself; break the cycle" : NULL;
}

static bool scan_include(Scanner *scanner) {
  char name[SETTINGS_PATH_SIZE] = "", path[PATH_MAX + SETTINGS_PATH_SIZE];
  if (!skip_blanks(scanner))
    return false;
  if (!text_quote(current(scanner)->next))
    return refuse(scanner, "@include needs a file name in double quotes");
  if (!scan_string(scanner, name))
    return false;
  const char *parent = current(scanner)->path, *slash = strrchr(parent, '/');
  int directory = slash && name[0] != '/' ? (int)(slash + 1 - parent) : 0;
  (void)snprintf(path, sizeof path, "%.*s%s", directory, parent, name);

  const char *fault = check_include(scanner, path);
  if (!fault && scanner->open_count > MAX_INCLUDE_DEPTH)
    return refuse(
        scanner,
        phrase("@include is nested too deep; the depth limit is %d", MAX_INCLUDE_DEPTH).text);
  size_t size = 0;
  char *bytes = fault ? NULL : text_load(path, &size);
  if (!bytes) {
    fault = fault ? fault : strerror(errno);
    return fail(scanner->error, STATUS_USAGE, "%s: cannot @include %s: %s", here(scanner).text,
                text_path(path).text, fault);
  }
  bool opened = open_source(scanner, path, bytes, size);
  free(bytes);
  return opened;
}

static void add_token(Scanner *scanner, char kind, bool spaced, char *text) {
  Tokens *tokens = scanner->tokens;
  if (tokens->count % 64 == 0)
    tokens->token = reallocate(tokens->token, (size_t)tokens->count + 64, sizeof(Token));
  tokens->token[tokens->count++] = (Token){kind, spaced, text, here(scanner)};
}

static bool add_string(Scanner *scanner, bool spaced) {
  Tokens *tokens = scanner->tokens;
  Token *last = tokens->count > 0 ? &tokens->token[tokens->count - 1] : NULL;
  bool joins = last && last->kind == TOKEN_STRING;
  char text[SETTINGS_PATH_SIZE];
  (void)snprintf(text, sizeof text, "%s", joins ? last->text : "");
  if (!scan_string(scanner, text))
    return false;
  if (joins) {
    free(last->text);
    last->text = copy(text, strlen(text));
  } else {
    add_token(scanner, TOKEN_STRING, spaced, copy(text, strlen(text)));
  }
  return true;
}

static bool scan_token(Scanner *scanner, bool spaced) {
  Source *source = current(scanner);
  const char *start = source->next;
  if (++scanner->scanned > MAX_TOKENS)
    return refuse(scanner,
                  phrase("too large; the limit is %d names, values and marks", MAX_TOKENS).text);
  if (text_quote(start))
    return add_string(scanner, spaced);
  if (strchr(punctuation, *start)) {
    if (*start != ',')
      scanner->in_list = *start == '[' || *start == '(';
    source->next++;
    add_token(scanner, *start, spaced, copy(start, 1));
    return true;
  }
  size_t length = word_length(start, scanner->in_list);
  source->next += length;
  if (memchr(start, '\033', length) || strncmp(start, "```", 3) == 0)
    return refuse(scanner, "remove the colour codes or code fences that were pasted in");
  if (length == strlen("@include") && strncmp(start, "@include", length) == 0)
    return scan_include(scanner);
  add_token(scanner, TOKEN_WORD, spaced, copy(start, length));
  return true;
}

bool tokens_read(const char *path, const char *bytes, size_t size, Tokens *tokens, Error *error) {
  *tokens = (Tokens){0};
  Scanner scanner = {.tokens = tokens, .error = error};
  bool sound = open_source(&scanner, path, bytes, size);
  while (scanner.open_count > 0) {
    const char *before = current(&scanner)->next;
    sound = sound && skip_blanks(&scanner);
    if (sound && *current(&scanner)->next)
      sound = scan_token(&scanner, current(&scanner)->next != before);
    else
      close_source(&scanner);
  }
  return sound;
}
