names = ['levels', 'weight', 'walk']
