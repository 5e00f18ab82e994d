study: reinsurance
title: Synthetic claims, with the defaults of the time
claims: {file: claims.csv, amount: amount, year: year}
premium: {loading: 0.2}
reinsurer_loading: 0.3
risk_capital: 150
resamples: 5
simulations: 200
programmes:
  - {name: layer, treaties: [{type: xl, retention: 40, limit: 400, reinstatements: 1}]}
