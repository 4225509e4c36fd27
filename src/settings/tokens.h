/* A settings file cut into tokens, without its comments and with its @include lines expanded. */
#pragma once

#include "table.h"

/* libconfig's time grows with the square of the keys in a group, so the tokens are bounded. */
enum { MAX_TOKENS = 4096, MAX_INCLUDE_DEPTH = 10 };

/* Any other kind is a punctuation mark, and is that character. */
enum { TOKEN_WORD = 'w', TOKEN_STRING = 's' };

typedef struct {
  char kind;
  bool spaced; /* white space or a comment precedes it */
  char *text;  /* of a string: unescaped, and joined with the strings that follow it */
  Phrase place;
} Token;

typedef struct {
  Token *token;
  int count;
} Tokens;

/* Destroy the tokens after a failure too. */
bool tokens_read(const char *path, const char *bytes, size_t size, Tokens *tokens, Error *error);
void tokens_destroy(Tokens *tokens);

/* Whether the token is a word that is being assigned to. */
bool tokens_is_name(const Tokens *tokens, int index);

/* The key in whose assignment the token lies, such as "lattice.beta"; or its group; or "". */
Phrase tokens_key(const Tokens *tokens, int index);
