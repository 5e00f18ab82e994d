# Solvency II's standard formula for a non-life insurer. "Art" is an article of Delegated Regulation (EU) 2015/35.
# The first edition is as amended up to 2026, whatever the valuation date. Each later one holds only what it changes.
# A list by step runs from AAA to CCC. A correlation is [one, other, figure]; `others` is that of the pairs not listed.

2016-01-01:
  provisional: []
  # Art 115-117 and 248-250, Annexes II, XIV and XIX: standard deviations of premium and reserve risk; the MCR's factors.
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
  premium_reserve:  # Art 115-117 and 146-148, Annexes IV and XV
    deviations: 3
    adjustment: 0.8
    adjusted: [motor_liability, fire, general_liability]
    adjustment_needs_cover: false
    health: [medical, income_protection, workers_compensation, np_health]
    between_health: 0.5
    others: 0.25
    closer: 0.5
    closer_pairs:
      motor_liability: [other_motor, marine, general_liability, legal_expenses, miscellaneous]
      other_motor: [legal_expenses, assistance, miscellaneous]
      marine: [assistance, miscellaneous, np_marine]
      fire: [assistance, miscellaneous, np_marine, np_property]
      general_liability: [credit, legal_expenses, miscellaneous, np_casualty]
      credit: [legal_expenses, miscellaneous, np_casualty]
      legal_expenses: [miscellaneous, np_casualty]
      assistance: [miscellaneous, np_property]
      miscellaneous: [np_marine]
  own_sigma:  # Annex XVII: the weight of the company's own data, from 5 years of them on
    fewest_years: 5
    slow_classes: [motor_liability, general_liability, credit]
    slow: [0.34, 0.43, 0.51, 0.59, 0.67, 0.74, 0.81, 0.87, 0.92, 0.96, 1]
    others: [0.34, 0.51, 0.67, 0.81, 0.92, 1]
  catastrophe:  # Art 119-135; amounts in euros
    motor: {least: 6000000, factor: 50000, limited: 0.05, first_limited: 0.95, first: 20000}
    events:  # Art 121-125: each case is a year's events, as shares of the specified loss
      windstorm: [[0.8, 0.4], [1, 0.2]]
      flood: [[0.65, 0.45], [1, 0.1]]
      hail: [[0.7, 0.5], [1, 0.2]]
    accepted_property: 2.5  # Art 127
    liability:  # Art 133, Annex XI
      factors: {professional: 1, employers: 1.6, directors: 1.6, other: 1, accepted: 2.1}
      above_the_limit: 1.15
      others: 0.5
      pairs:
        - [professional, employers, 0]
        - [employers, directors, 0]
        - [professional, other, 0.25]
        - [employers, other, 0.25]
        - [directors, other, 0.25]
    credit: {default: 0.1, recession: 1}
    miscellaneous: 0.4
  non_life: {others: 0, pairs: [[premium_reserve, catastrophe, 0.25]]}  # Art 114
  health: {others: 0.25, pairs: []}  # Art 144
  interest:  # Art 166-167: a rate r goes to r (1 + up) + up_shift, and to r (1 - down) - down_shift
    years: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 90]
    up: [0.7, 0.7, 0.64, 0.59, 0.55, 0.52, 0.49, 0.47, 0.44, 0.42, 0.39, 0.37, 0.35, 0.34, 0.33, 0.31, 0.3, 0.29,
      0.27, 0.26, 0.2]
    down: [0.75, 0.65, 0.56, 0.5, 0.46, 0.42, 0.39, 0.36, 0.33, 0.31, 0.3, 0.29, 0.28, 0.28, 0.27, 0.28, 0.28, 0.28,
      0.29, 0.29, 0.2]
    up_shift: null
    down_shift: null
    least_rise: 0.01
    floor: null  # and a negative rate does not fall
  equity: {listed: 0.39, other: 0.49, correlation: 0.75, most_adjustment: 0.1}  # Art 168-172
  property: 0.25  # Art 174
  currency: 0.25  # Art 188
  pegged: {DKK: 0.0039, BGN: 0.0181, XOF: 0.0218, XAF: 0.0196, KMF: 0.02}  # to the euro: Regulation (EU) 2015/2017
  spread:  # Art 176 and 180: [a, b] for each band of duration
    bands: [0, 5, 10, 15, 20]
    by_step:
      - [[0, 0.009], [0.045, 0.005], [0.07, 0.005], [0.095, 0.005], [0.12, 0.005]]
      - [[0, 0.011], [0.055, 0.006], [0.085, 0.005], [0.11, 0.005], [0.135, 0.005]]
      - [[0, 0.014], [0.07, 0.007], [0.105, 0.005], [0.13, 0.005], [0.155, 0.005]]
      - [[0, 0.025], [0.125, 0.015], [0.2, 0.01], [0.25, 0.01], [0.3, 0.005]]
      - [[0, 0.045], [0.225, 0.025], [0.35, 0.018], [0.44, 0.005], [0.466, 0.005]]
      - &lowest [[0, 0.075], [0.375, 0.042], [0.585, 0.005], [0.61, 0.005], [0.635, 0.005]]
      - *lowest
    unrated: [[0, 0.03], [0.15, 0.017], [0.235, 0.012], [0.295, 0.012], [0.355, 0.005]]
    covered:
      - [[0, 0.007], [0.035, 0.005]]
      - [[0, 0.009], [0.045, 0.005]]
  concentration:  # Art 182-187: [threshold, factor]
    by_step: [[0.03, 0.12], [0.03, 0.12], [0.03, 0.21], [0.015, 0.27], [0.015, 0.73], [0.015, 0.73], [0.015, 0.73]]
    outside_the_eea: [0, 0, 0.12, 0.21, 0.27, 0.73, 0.73]  # a government's factor
    unrated_step: 5
    covered_threshold: 0.15
    property: [0.1, 0.12]
  market:  # Art 164
    others: 0
    pairs:
      - [equity, property, 0.75]
      - [equity, spread, 0.75]
      - [property, spread, 0.5]
      - [currency, interest, 0.25]
      - [currency, equity, 0.25]
      - [currency, property, 0.25]
      - [currency, spread, 0.25]
    if_rates_fall: [[interest, equity, 0.5], [interest, property, 0.5], [interest, spread, 0.5]]
  default:  # Art 189-202
    by_step: [0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.042]
    unrated_bank: 0.005
    unrated: 0.042
    by_solvency_ratio:  # of a reinsurer with no rating
      ratios: [0.75, 0.95, 1, 1.22, 1.25, 1.5, 1.75, 1.96]
      chances: [0.042, 0.012, 0.005, 0.0024, 0.002, 0.001, 0.0005, 0.0001]
    reinsurer_loses: 0.5
    of_charge_saved: 0.5
    deviations: [[0.07, 3], [0.2, 5]]  # [up to this share of all the losses, so many]
    receivables: 0.15
    overdue: 0.9
    correlation: 0.75
  recoverables: 0.5  # Art 61: the share lost in a default
  bscr:  # Directive 2009/138/EC, Annex IV
    others: 0.25
    pairs: [[default, non_life, 0.5], [non_life, health, 0], [non_life, life, 0]]
  operational: {provisions: 0.03, premium: 0.03, growth: 1.2, most: 0.3}  # Art 204
  risk_margin: {rate: 0.06, decay: 1, least_weight: 1}  # Art 37-39
  mcr:  # Art 248, and the Directive's Art 129; amounts in euros
    corridor: [0.25, 0.45]
    floor: 2700000
    liability_floor: 4000000
    liability: [motor_liability, marine, general_liability, credit]

2027-01-30:  # Regulation (EU) 2026/269. What is provisional was seen in one secondary source only.
  provisional:
    - the rise in interest rates
    - the risk margin's weights
    - the MCR's factors
    - the motor scenario, whose amounts rise by more than we know
  classes:
    credit: {alpha: 0.16, beta: 0.177}
    legal_expenses: {alpha: 0.052, beta: 0.078}
    assistance: {alpha: 0.203, beta: 0.06}
    medical: {alpha: 0.054, beta: 0.047}
    income_protection: {alpha: 0.131, beta: 0.08}
    workers_compensation: {alpha: 0.103, beta: 0.09}
    np_health: {alpha: 0.159, beta: 0.159}
  premium_reserve: {adjustment_needs_cover: true}
  interest:
    years: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29,
      30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50]
    up: [0.61, 0.53, 0.49, 0.46, 0.45, 0.41, 0.37, 0.34, 0.32, 0.3, 0.3, 0.3, 0.3, 0.29, 0.28, 0.28, 0.27, 0.26, 0.26,
      0.25, 0.25, 0.24, 0.24, 0.23, 0.22, 0.22, 0.21, 0.21, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.21, 0.21, 0.21,
      0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21]
    up_shift: [0.0214, 0.0186, 0.0172, 0.0161, 0.0158, 0.0144, 0.013, 0.0119, 0.0112, 0.0105, 0.0105, 0.0105, 0.0105,
      0.0102, 0.0098, 0.0098, 0.0095, 0.0091, 0.0091, 0.0088, 0.0087, 0.0085, 0.0082, 0.008, 0.0078, 0.0076, 0.0074,
      0.0072, 0.007, 0.0069, 0.007, 0.0071, 0.0071, 0.0071, 0.0071, 0.0072, 0.0072, 0.0072, 0.0073, 0.0073, 0.0074,
      0.0074, 0.0075, 0.0075, 0.0075, 0.0075, 0.0075, 0.0074, 0.0074, 0.0073]
    down: [0.58, 0.51, 0.44, 0.4, 0.4, 0.38, 0.37, 0.38, 0.39, 0.4, 0.41, 0.42, 0.43, 0.44, 0.45, 0.47, 0.48, 0.49,
      0.49, 0.5, 0.49, 0.5, 0.51, 0.51, 0.52, 0.52, 0.53, 0.53, 0.53, 0.53, 0.53, 0.53, 0.54, 0.54, 0.54, 0.54, 0.55,
      0.55, 0.56, 0.57, 0.57, 0.58, 0.59, 0.61, 0.62, 0.62, 0.63, 0.64, 0.64, 0.65]
    down_shift: [0.0116, 0.0099, 0.0083, 0.0074, 0.0071, 0.0067, 0.0063, 0.0062, 0.0061, 0.0061, 0.006, 0.006, 0.0059,
      0.0058, 0.0057, 0.0056, 0.0055, 0.0054, 0.0052, 0.005, 0.0049, 0.0049, 0.0048, 0.0048, 0.0047, 0.0046, 0.0045,
      0.0044, 0.0042, 0.0041, 0.004, 0.0039, 0.0037, 0.0036, 0.0035, 0.0034, 0.0033, 0.0032, 0.0031, 0.003, 0.0029,
      0.0028, 0.0027, 0.0026, 0.0025, 0.0023, 0.0022, 0.0021, 0.0019, 0.0018]
    least_rise: null
    floor: {years: [7, 20], rates: [-0.0125, -0.00893]}
  equity: {most_adjustment: 0.13}
  market:
    if_rates_fall: [[interest, equity, 0.5], [interest, property, 0.5], [interest, spread, 0.25]]
  risk_margin: {rate: 0.0475, decay: 0.96, least_weight: 0.5}
