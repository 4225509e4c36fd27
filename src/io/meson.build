
program_sources += vcs_tag(
  command: ['sh', meson.current_source_dir() / 'commit.sh'],
  input: configure_file(
    input: 'version.c.in',
    output: 'version.c.in',
    configuration: {'VERSION': meson.project_version(), 'COMMIT': '@VCS_TAG@'},
  ),
  output: 'version.c',
  fallback: 'unknown',
)
program_sources += files(
  'audit.c',
  'checkpoint_read.c',
  'checkpoint_write.c',
  'directory.c',
  'files.c',
  'hdf_dataset.c',
  'hdf_file.c',
  'lock.c',
  'manifest.c',
  'segment.c',
  'store.c',
  'stored_run.c',
)
subdir('settings')
program_sources += files('notation.c', 'summary.c', 'summary_json.c', 'summary_text.c')
