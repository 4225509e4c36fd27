simulation_sources += files('columns.c', 'series.c')
