#include "text_results.h"

#include <string.h>

enum { TABLE_ROWS = 17, TABLE_COLUMNS = 8, LABEL_WIDTH = 14, VALUE_WIDTH = 20 };

typedef struct {
  FILE *stream;
  const Model *model;
  const Findings *findings;
  Place place;
} Page;

Notation entry_notation(const Result *result, Estimate entry) {
  if (!entry.known)
    return (Notation){"-"};
  return (result->logarithmic ? notation_of_log : notation)(entry.value, entry.error);
}

static bool is_shown(const Page *page, const Result *result, int index) {
  return !result->is_shown || result->is_shown(page->model, &page->place, index);
}

static Label remark_on(const Finding *finding, int index) {
  const Result *result = finding->result;
  return result->remark && finding->entries[index].known ? result->remark(finding, index)
                                                         : (Label){""};
}

static void print_entry(const Page *page, const Finding *finding, int index) {
  const Result *result = finding->result;
  Estimate entry = finding->entries[index];
  Label label = result->entry_name
                    ? label_of("%s %s", result->label, result->entry_name(page->model, index).text)
                : result->count ? label_of("%s_%d", result->label, index)
                                : label_of("%s", result->label);
  (void)fprintf(page->stream, "  %-*s %-*s%s", LABEL_WIDTH, label.text,
                entry.known ? VALUE_WIDTH : 0, entry_notation(result, entry).text,
                entry.known ? " " : "");
  if (entry.known && entry.error == 0)
    (void)fputs("exact", page->stream);
  else if (entry.known && entry.resolved)
    (void)fprintf(page->stream, "tau_int = %s", notation(entry.tau_int, entry.tau_int_error).text);
  else if (entry.known)
    (void)fprintf(page->stream, "tau_int ≤ %.*f", entry.tau_int < 10, entry.tau_int);
  (void)fprintf(page->stream, "%s\n", remark_on(finding, index).text);
}

static int row_step(int last) {
  return last < TABLE_ROWS ? 1 : (last + TABLE_ROWS - 2) / (TABLE_ROWS - 1);
}

static void note_thinning(const Page *page, int step) {
  if (step > 1)
    (void)fputs("  (summary --json has every entry)\n", page->stream);
}

/* The single numbers of a scope, or its lists: a line for each entry. */
static void print_lines(const Page *page, Scope scope, bool lists) {
  for (const Result *const *result = all_results; *result; result++) {
    const Finding *finding = findings_get(page->findings, *result, &page->place);
    if ((*result)->scope != scope || ((*result)->count != NULL) != lists ||
        (lists && finding_known_count(finding) == 0))
      continue;
    int step = (*result)->entry_name ? 1 : row_step(finding->count - 1);
    for (int index = 0; index < finding->count; index += step)
      if (is_shown(page, *result, index))
        print_entry(page, finding, index);
    note_thinning(page, step);
  }
}

typedef struct {
  const Finding *finding;
  int part; /* of a list that takes two columns */
} Column;

/* The lists that share an index. Rows go out to the last that an axis's list has measured. */
static int find_columns(const Page *page, const char *index_key, Column columns[TABLE_COLUMNS],
                        int *last) {
  int count = 0;
  for (const Result *const *each = all_results; *each; each++) {
    const Result *result = *each;
    const Finding *finding = findings_get(page->findings, result, &page->place);
    if (!finding->result || !result->index_key || strcmp(result->index_key, index_key) != 0 ||
        !is_shown(page, result, 0))
      continue;
    for (int part = 0; part <= (result->entry_in_table != NULL) && count < TABLE_COLUMNS; part++)
      columns[count++] = (Column){finding, part};
    for (int row = 0; row < finding->count && !result->entry_in_table; row++)
      if (finding->entries[row].known && finding->entries[row].error > 0)
        *last = max_int(*last, row);
  }
  return count;
}

/* Returns its footnote, if it has a remark. */
static const char *print_cell(const Page *page, Column column, int row, int width) {
  const Result *result = column.finding->result;
  int index = result->entry_in_table ? result->entry_in_table(&page->place, column.part, row) : row;
  bool held = index >= 0 && index < column.finding->count;
  Label remark = held ? remark_on(column.finding, index) : (Label){""};
  Notation value = entry_notation(result, held ? column.finding->entries[index] : (Estimate){0});
  (void)fprintf(page->stream, " %s%-*s", value.text, max_int(0, width - (int)strlen(value.text)),
                remark.text);
  return remark.text[0] ? result->footnote : NULL;
}

static void print_table(const Page *page, const char *index_key) {
  Column columns[TABLE_COLUMNS];
  int last = -1, count = find_columns(page, index_key, columns, &last);
  if (last < 0)
    return;
  (void)fprintf(page->stream, "  %5s ", index_key);
  for (int c = 0; c < count; c++) {
    const Result *result = columns[c].finding->result;
    (void)fprintf(page->stream, " %-*s", c + 1 < count ? VALUE_WIDTH : 0,
                  result->entry_in_table ? result->headings[columns[c].part] : result->label);
  }
  const char *footnote = NULL;
  for (int row = 0; row <= last; row += row_step(last)) {
    (void)fprintf(page->stream, "\n  %5d ", row);
    for (int c = 0; c < count; c++) {
      const char *own = print_cell(page, columns[c], row, c + 1 < count ? VALUE_WIDTH : 0);
      footnote = own ? own : footnote;
    }
  }
  (void)fputc('\n', page->stream);
  if (footnote)
    (void)fprintf(page->stream, "  (%s)\n", footnote);
  note_thinning(page, row_step(last));
}

/* Only the first family has tables. The lists of a table follow each other in the catalogue. */
static void print_place(const Page *page) {
  const Family *family = &page->place.family;
  (void)fprintf(page->stream,
                "\nLines of length %d along direction %d, separated along direction %d\n",
                family->length, family->direction,
                family_across(family, family->direction, page->place.axis));
  const char *printed = "";
  for (const Result *const *result = all_results; *result && page->place.number == 0; result++)
    if ((*result)->index_key && strcmp((*result)->index_key, printed) != 0)
      print_table(page, printed = (*result)->index_key);
  print_lines(page, SCOPE_AXIS, false);
}

void print_findings(FILE *stream, const Model *model, const Findings *findings) {
  Page page = {stream, model, findings, place_first(model)};
  print_lines(&page, SCOPE_RUN, false);
  print_lines(&page, SCOPE_RUN, true);
  for (bool more = model_has_lines(model); more; more = place_next(model, &page.place))
    print_place(&page);
}
