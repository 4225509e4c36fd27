#include "snake.h"

#include "write.h"
#include "z2surf/snake/choice.h"

static Aim aim_of(const Settings *settings) {
  const int neighbours = 3; /* a force is seldom wanted alone */
  const Model *model = &settings->model;
  Analysis analysis = settings_analysis(settings);
  Target target = analysis.target.result ? analysis.target : target_default(model);
  unsigned topics = target.result->topics;
  int distance = min_int(target_distance(model, target), model->geometry.extent[1] / 2);
  Aim aim = {AIM_VACUUM, .relative_error = settings->relative_error};
  if (topics & TOPIC_PLATEAU) {
    aim.kind = AIM_ENERGY;
    aim.first = analysis.plateau.first;
    aim.last = analysis.automatic_plateau ? 0 : analysis.plateau.last + 1;
  } else if (topics & TOPIC_LINES) {
    aim.kind = topics & TOPIC_SLICES ? AIM_ROWS : AIM_AXIS;
    aim.last = max_int(1, distance);
    bool from_vacuum = aim.kind == AIM_AXIS && topics & TOPIC_LINES_VACUUM;
    aim.first = from_vacuum ? 0 : max_int(0, aim.last - 1 - neighbours);
  }
  return aim;
}

void snake_settings_resolve(Settings *settings) {
  Aim aim = aim_of(settings);
  const bool *chosen = settings->defaulted;
  Given given = {!chosen[SETTING_BANKS],   !chosen[SETTING_FOCUS],  !chosen[SETTING_ROWS],
                 !chosen[SETTING_WITNESS], !chosen[SETTING_ENERGY], !chosen[SETTING_TAIL],
                 !chosen[SETTING_LEVELS]};
  snake_choose(&settings->model, &aim, &given);
}

static bool check_range(const Settings *settings, SettingKey key, const int range[2], int last,
                        Error *error) {
  return (range[0] <= range[1] && range[1] <= last) ||
         settings_fail(settings, key, error, "%s must be [from, to] with from <= to <= %d",
                       value_text(settings, key).text, last);
}

static bool check_distances(const Settings *settings, Error *error) {
  const SnakeChoice *choice = &settings->model.snake;
  Family family = place_first(&settings->model).family;
  int last = ray_length(&family, RAY_AXIS, 0) - 1;
  if (family_is_cut(&family) && (choice->rows[1] || choice->witness))
    return settings_fail(settings, choice->rows[1] ? SETTING_ROWS : SETTING_WITNESS, error,
                         "a row needs the whole plane; remove this, or weight.reach");
  if (choice->witness > last)
    return settings_fail(settings, SETTING_WITNESS, error, "is beyond half the lattice, %d", last);
  if (choice->rows[1] && choice->focus[0] == choice->focus[1])
    return settings_fail(settings, SETTING_FOCUS, error, "needs two rows at least");
  return check_range(settings, SETTING_FOCUS, choice->focus, last, error) &&
         check_range(settings, SETTING_ROWS, choice->rows, last, error);
}

bool snake_settings_check(const Settings *settings, Error *error) {
  const Model *model = &settings->model;
  if (!check_distances(settings, error))
    return false;
  Stations stations = stations_create(model);
  int count = stations.count, lanes = stations_lanes(&stations);
  Analysis analysis = settings_analysis(settings);
  const Result *result = analysis.target.result;
  bool covered = count > lanes || !result || !result->is_covered ||
                 result->is_covered(&analysis, &stations, analysis.target.index);
  stations_destroy(&stations);
  if (count > MAX_BANKS * LANES && settings_is_given(settings, SETTING_LEVELS) && model->levels > 1)
    return settings_fail(
        settings, SETTING_LEVELS, error,
        "with these the snake would need more than %d stations. Give fewer, or remove the key",
        MAX_BANKS * LANES);
  if (count > MAX_BANKS * LANES)
    return settings_fail(settings, SETTING_ALGORITHM, error,
                         "\"snake\" would need more than %d stations on this plane, where the "
                         "string is light or absent. Use \"A1\", or give weight.reach",
                         MAX_BANKS * LANES);
  if (count > lanes)
    return settings_fail(settings, SETTING_BANKS, error,
                         "the snake has %d stations here; give at least %d, or remove the key",
                         count, (count + LANES - 1) / LANES);
  return covered ||
         settings_fail(settings, SETTING_TARGET, error,
                       "\"%s\" is unreachable: this snake has no stations for it. They are chosen "
                       "for the target when a run starts, along direction 1. Start a new run, or "
                       "use \"A1\"",
                       settings->target.text);
}
