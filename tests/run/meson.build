unit_tests += ['run/machine', 'run/plan', 'run/schedule', 'run/units']
