sources = files(
  'agree.c',
  'elementary.c',
  'error.c',
  'files.c',
  'memory.c',
  'notation.c',
  'pin.c',
  'sha256.c',
  'spelling.c',
  'stopwatch.c',
  'units.c',
  'words.c',
)
sources += vcs_tag(
  command: ['sh', meson.current_source_dir() / 'commit.sh'],
  input: configure_file(
    input: 'version.c.in',
    output: 'version.c.in',
    configuration: {'VERSION': meson.project_version(), 'COMMIT': '@VCS_TAG@'},
  ),
  output: 'version.c',
  fallback: 'unknown',
)
