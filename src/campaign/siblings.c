#include "siblings.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "z2surf/store/stored_run.h"

/* A job that is suspended in its turn must not hold the others up for good. */
enum { POLL_MICROSECONDS = 20000, MOST_POLLS = 3000, DEEPEST = 32 };

/* The part of a path up to its last slash, which may be empty, and the rest. */
typedef struct {
  Path folder;
  const char *name;
} Split;

static Split split(const char *path) {
  const char *slash = strrchr(path, '/');
  Split parts = {.name = slash ? slash + 1 : path};
  (void)snprintf(parts.folder.text, sizeof parts.folder.text, "%.*s", (int)(parts.name - path),
                 path);
  return parts;
}

/* Adds what the shell would find for START*. */
static void complete_path(const char *start, Words *paths) {
  Split parts = split(start);
  DIR *listing = opendir(parts.folder.text[0] ? parts.folder.text : ".");
  if (!listing)
    return;
  for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
    if (strncmp(entry->d_name, parts.name, strlen(parts.name)) == 0 &&
        strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
      words_add(paths, "%s%s", parts.folder.text, entry->d_name);
  (void)closedir(listing);
}

/* A value that is a path, as of run.start, puts its slashes into the name. */
static void find_runs(const char *start, int depth, Words *directories) {
  Words paths = {0};
  complete_path(start, &paths);
  for (int i = 0; i < paths.count; i++)
    if (stored_run_exists(paths.list[i]))
      words_add(directories, "%s", paths.list[i]);
    else if (depth < DEEPEST && strstr(paths.list[i], "-start_"))
      find_runs(path_join(paths.list[i], "").text, depth + 1, directories);
  words_destroy(&paths);
}

void siblings_stored(const char *output, Words *directories) {
  Words start = {0};
  find_runs(words_add(&start, "%s-", output), 0, directories);
  words_destroy(&start);
}

static const char *hidden_name(const char *output, const char *ending, Words *scratch) {
  Split parts = split(output);
  return words_add(scratch, "%s.%s.%s", parts.folder.text, parts.name, ending);
}

/* Its lines follow the output, which another job may reach by another path. */
static void read_announcement(const char *path, const char *output, Words *directories) {
  FILE *file = fopen(path, "re");
  if (!file)
    return;
  char line[SETTINGS_PATH_SIZE + 1];
  while (fgets(line, sizeof line, file))
    words_add(directories, "%s%.*s", output, (int)strcspn(line, "\n"), line);
  (void)fclose(file);
}

void siblings_announced(const char *output, Claim *turn, Words *directories) {
  Words scratch = {0}, paths = {0};
  Error ignored; /* each point will meet this fault, and name it */
  (void)files_make_directory(split(output).folder.text, &ignored);
  const char *turn_path = hidden_name(output, "naming", &scratch);
  for (int i = 0; i < MOST_POLLS && !claim_take(turn, turn_path); i++)
    (void)usleep(POLL_MICROSECONDS);
  complete_path(hidden_name(output, "scan-job.", &scratch), &paths);
  for (int i = 0; i < paths.count; i++) {
    Claim of_dead_job;
    if (claim_take(&of_dead_job, paths.list[i]))
      claim_release(&of_dead_job);
    else
      read_announcement(paths.list[i], output, directories);
  }
  words_destroy(&paths);
  words_destroy(&scratch);
}

void siblings_announce(const char *output, const Points *points, Claim *turn, Claim *announcement) {
  Words scratch = {0};
  const char *ending = words_add(&scratch, "scan-job.%llx", (unsigned long long)files_token());
  (void)claim_take(announcement, hidden_name(output, ending, &scratch));
  FILE *file = announcement->held ? fopen(announcement->path.text, "we") : NULL;
  for (int i = 0; file && i < points->count; i++)
    (void)fprintf(file, "%s\n", points->list[i].directory + strlen(output));
  if (file)
    (void)fclose(file);
  claim_release(turn);
  words_destroy(&scratch);
}
