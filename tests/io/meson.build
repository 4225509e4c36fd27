unit_tests += 'io/notation'
unit_tests += ['io/settings_file', 'io/settings_stored', 'io/settings_values']
