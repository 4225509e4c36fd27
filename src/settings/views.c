/* The settings as the layers below see them. */
#include "z2surf/settings/settings.h"

Calendar settings_calendar(const Settings *settings) {
  return (Calendar){.iteration = model_rounds_per_iteration(&settings->model),
                    .thermalization = settings->thermalization,
                    .bin = settings->bin,
                    .max_thermalization = settings->max_thermalization,
                    .binning = settings->binning};
}

Analysis settings_analysis(const Settings *settings) {
  const AnalysisSettings *own = &settings->analysis;
  Analysis analysis = {.model = settings->model,
                       .thermalization = settings->thermalization,
                       .starts_cold =
                           !settings_starts_hot(settings) && !settings_starts_from_run(settings),
                       .s_tau = own->s_tau,
                       .automatic_plateau = own->automatic_plateau,
                       .plateau = {own->plateau[0], own->plateau[1]},
                       .relative_error = settings->relative_error};
  target_parse(&settings->model, settings->target.text, &analysis.target);
  return analysis;
}
