names = ['network', 'plateau', 'results']
