/* From a file's bytes to UTF-8 text, and from users' text to messages. */
#pragma once

#include "phrase.h"

/* Bytes in a settings file and all that it includes. */
enum { MAX_SETTINGS_BYTES = 1 << 20 };

/* Reads a file into new memory, but only one byte more than the limit allows. Returns NULL and
 * sets errno if it cannot. */
char *text_load(const char *path, size_t *size);

/* New text with LF line ends, from UTF-8, UTF-16 or UTF-32. Bytes of a legacy code page pass
 * through, since they do no harm in comments. NULL on failure. */
char *text_decode(const char *path, const char *bytes, size_t size, Error *error);

enum { INVALID_CHARACTER = -1 };

/* The length of the character at the start of `text`, and its code point. A byte that is not
 * valid UTF-8 is one INVALID_CHARACTER. */
int text_character(const char *text, int *code);

/* The length of the white space character at the start of `text`, Unicode's included, or 0. */
int text_space(const char *text);

/* The plain quotation mark that the character at the start of `text` stands for, or 0. */
int text_quote(const char *text);

/* A word with plain spaces, quotes and minus signs, trimmed. False if it is too long for any value.
 */
bool text_plain(const char *text, Phrase *plain);

/* The start of a user's text, and the end of a path, as valid UTF-8 without control characters. */
Phrase text_excerpt(const char *text);
Phrase text_path(const char *path);
