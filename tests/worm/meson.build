names = ['weight', 'walk']
