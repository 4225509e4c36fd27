names = ['plateau', 'results']
