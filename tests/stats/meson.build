names = ['gamma', 'plateau', 'results']
