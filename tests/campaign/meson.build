names = ['board', 'range']
