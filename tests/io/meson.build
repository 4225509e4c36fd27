unit_tests += 'io/notation'
