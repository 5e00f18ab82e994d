# Solvency II's standard formula for a non-life insurer. "Art" is an article of Delegated Regulation (EU) 2015/35.
# Each later edition holds only what it changes. What it lists as provisional was seen in one secondary source only.

2016-01-01:
  # Annexes II, XIV and XIX: the standard deviations of premium and reserve risk, and the MCR's factors.
  classes:
    motor_liability: {premium: 0.1, reserve: 0.09, alpha: 0.085, beta: 0.094}
    other_motor: {premium: 0.08, reserve: 0.08, alpha: 0.075, beta: 0.075}
    marine: {premium: 0.15, reserve: 0.11, alpha: 0.103, beta: 0.14}
    fire: {premium: 0.08, reserve: 0.1, alpha: 0.094, beta: 0.075}
    general_liability: {premium: 0.14, reserve: 0.11, alpha: 0.103, beta: 0.131}
    credit: {premium: 0.19, reserve: 0.172, alpha: 0.177, beta: 0.113}
    legal_expenses: {premium: 0.083, reserve: 0.055, alpha: 0.113, beta: 0.066}
    assistance: {premium: 0.064, reserve: 0.22, alpha: 0.186, beta: 0.085}
    miscellaneous: {premium: 0.13, reserve: 0.2, alpha: 0.186, beta: 0.122}
    np_casualty: {premium: 0.17, reserve: 0.2, alpha: 0.186, beta: 0.159}
    np_marine: {premium: 0.17, reserve: 0.2, alpha: 0.186, beta: 0.159}
    np_property: {premium: 0.17, reserve: 0.2, alpha: 0.186, beta: 0.159}
    medical: {premium: 0.05, reserve: 0.057, alpha: 0.047, beta: 0.047}
    income_protection: {premium: 0.085, reserve: 0.14, alpha: 0.131, beta: 0.085}
    workers_compensation: {premium: 0.096, reserve: 0.11, alpha: 0.107, beta: 0.075}
    np_health: {premium: 0.17, reserve: 0.17, alpha: 0.186, beta: 0.159}
