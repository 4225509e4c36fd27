names = ['file', 'stored', 'values']
