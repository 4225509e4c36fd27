#include "text.h"

#include "z2surf/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *text_load(const char *path, size_t *size) {
  /* Opening a pipe that has no writer would otherwise wait for ever. */
  int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (file < 0)
    return NULL;
  const size_t capacity = (size_t)MAX_SETTINGS_BYTES + 1;
  char *bytes = reallocate(NULL, capacity, 1);
  ssize_t got = fcntl(file, F_SETFL, 0) == 0 ? 1 : -1;
  *size = 0;
  while (got > 0 && *size < capacity) {
    do
      got = read(file, bytes + *size, capacity - *size);
    while (got < 0 && errno == EINTR);
    *size += got > 0 ? (size_t)got : 0;
  }
  int cause = errno;
  (void)close(file);
  if (got < 0) {
    free(bytes);
    bytes = NULL;
  }
  errno = cause;
  return bytes;
}

int text_character(const char *text, int *code) {
  static const int least[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)text;
  *code = bytes[0] < 0x80 ? bytes[0] : INVALID_CHARACTER;
  if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
    return 1;
  int length = 2 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
  int value = bytes[0] & (0x7F >> length);
  for (int i = 1; i < length; i++) {
    if ((bytes[i] & 0xC0) != 0x80)
      return 1;
    value = value << 6 | (bytes[i] & 0x3F);
  }
  if (value < least[length] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF))
    return 1;
  *code = value;
  return length;
}

int text_space(const char *text) {
  /* Besides the spaces: DOS's end-of-file mark, and the byte-order mark. */
  static const int ranges[][2] = {{'\t', '\r'},     {0x1A, 0x1A},     {' ', ' '},
                                  {0xA0, 0xA0},     {0x2000, 0x200F}, {0x202F, 0x202F},
                                  {0x205F, 0x2060}, {0x3000, 0x3000}, {0xFEFF, 0xFEFF}};
  int code = 0;
  int length = text_character(text, &code);
  if (code == INVALID_CHARACTER)
    return text[0] == '\xA0'; /* the no-break space of the ISO and Windows code pages */
  for (size_t i = 0; i < sizeof ranges / sizeof ranges[0]; i++)
    if (code >= ranges[i][0] && code <= ranges[i][1])
      return length;
  return 0;
}

/* A wide encoding shows in its byte-order mark, or else in the zero bytes of a first character
 * that is ASCII. NULL means that characters are single bytes or UTF-8. */
static const char *wide_encoding(const char *bytes, size_t size) {
  if (size < 4)
    return NULL;
  bool little = memcmp(bytes, "\xFF\xFE", 2) == 0 || (bytes[0] && !bytes[1]);
  if (little)
    return !bytes[2] && !bytes[3] ? "UTF-32LE" : "UTF-16LE";
  if (!bytes[0])
    return bytes[1] ? "UTF-16BE" : "UTF-32BE";
  return memcmp(bytes, "\xFE\xFF", 2) == 0 ? "UTF-16BE" : NULL;
}

/* `text` has room for twice the bytes, which is more than UTF-8 can need. */
static bool convert(const char *encoding, const char *bytes, size_t size, char *text,
                    size_t *length) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1)
    return false;
  char *from = (char *)bytes, *to = text;
  size_t room = 2 * size;
  bool converted = iconv(converter, &from, &size, &to, &room) != (size_t)-1;
  (void)iconv_close(converter);
  *length = (size_t)(to - text);
  return converted;
}

static void unify_line_ends(char *text) {
  char *to = text;
  for (const char *from = text; *from;) {
    int code = 0;
    int length = text_character(from, &code);
    if (code == '\r' || code == 0x85 || code == 0x2028 || code == 0x2029) {
      from += code == '\r' && from[1] == '\n' ? 2 : length;
      *to++ = '\n';
    } else {
      while (length-- > 0)
        *to++ = *from++;
    }
  }
  *to = '\0';
}

char *text_decode(const char *path, const char *bytes, size_t size, Error *error) {
  char *text = allocate(2 * size + 1, 1);
  size_t length = size;
  const char *encoding = wide_encoding(bytes, size);
  if (!encoding && size > 0)
    memcpy(text, bytes, size);
  if (encoding && !convert(encoding, bytes, size, text, &length)) {
    fail(error, STATUS_USAGE, "%s: starts as %s text but is not; save it as plain UTF-8 text",
         text_path(path).text, encoding);
  } else if (strlen(text) < length) {
    fail(error, STATUS_USAGE,
         "%s: holds NUL bytes, so it is binary or mixes encodings; save it as plain UTF-8 text",
         text_path(path).text);
  } else {
    unify_line_ends(text);
    return text;
  }
  free(text);
  return NULL;
}

/* The ASCII mark that an editor has made into a typographic one, or 0. */
static char plain_mark(int code) {
  if (code == 0x2212 || (code >= 0x2010 && code <= 0x2014))
    return '-';
  if (code == '"' || (code >= 0x201C && code <= 0x201E))
    return '"';
  return code == '\'' || code == 0x2018 || code == 0x2019 ? '\'' : 0;
}

int text_quote(const char *text) {
  int code = 0;
  text_character(text, &code);
  return plain_mark(code) == '-' ? 0 : plain_mark(code);
}

bool text_plain(const char *text, Phrase *plain) {
  size_t used = 0, kept = 0;
  while (*text) {
    int code = 0;
    int length = text_character(text, &code);
    if (used + (size_t)length >= sizeof plain->text)
      return false;
    if (text_space(text)) {
      if (used > 0)
        plain->text[used++] = ' ';
    } else if (plain_mark(code)) {
      plain->text[used++] = plain_mark(code);
      kept = used;
    } else {
      memcpy(plain->text + used, text, (size_t)length);
      kept = used += (size_t)length;
    }
    text += length;
  }
  plain->text[kept] = '\0';
  return true;
}

static Phrase printable(const char *text, size_t limit) {
  Phrase shown = {""};
  while (*text && strlen(shown.text) < limit) {
    int code = 0;
    int length = text_character(text, &code);
    if (code < ' ' || (code >= 0x7F && code < 0xA0))
      shown = phrase("%s\\x%02X", shown.text, (unsigned char)text[length - 1]);
    else
      shown = phrase("%s%.*s", shown.text, length, text);
    text += length;
  }
  return *text ? phrase("%s...", shown.text) : shown;
}

Phrase text_excerpt(const char *text) {
  return printable(text, 60);
}

Phrase text_path(const char *path) {
  const size_t limit = SETTINGS_PLACE_SIZE - 32; /* leaves room for a line number */
  size_t length = strlen(path);
  return length <= limit ? printable(path, limit)
                         : phrase("...%s", printable(path + length - limit, limit).text);
}
