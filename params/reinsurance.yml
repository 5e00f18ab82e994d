# Which treaty and retention earn most, within the accepted chance of ruin?
# Paths are relative to this file.
study: reinsurance
title: Optimal reinsurance of Komelj's portfolio
unit: thousand SIT

# One row a claim. Add `date:` or `year:` to fit the yearly count, and `sum_insured:` for a surplus treaty.
claims: {file: ../data/published/komelj_claims.csv, amount: amount}
severity: {family: pareto}                # fitted by likelihood; `auto` takes the lowest AIC
frequency: {family: poisson, mean: 500}

premium: 966077                           # after expenses; or {loading: 0.2}, or {quantile: 0.95}
reinsurer_loading: 25%                    # the reinsurer's margin on what it expects to pay
price_on: sample                          # as the thesis prices; the default, `fitted`, uses the model's mean
# stop_loss_loading: 100%                 # a stop loss is often quoted at a higher margin
# treaties: [quota_share, xl]             # only those on offer

ruin_probability: [1%, 5%]
risk_capital: [50000, 100000, 150000, 200000, 250000]
decision: {ruin_probability: 1%, risk_capital: 100000}    # the case that page 1 leads with
levels: [0.5%, 2.5%, 95%, 97.5%, 99%, 99.5%]

published: ../data/published/komelj_figures.csv           # remove this with your own data
