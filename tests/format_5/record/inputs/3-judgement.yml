lines.motor.select_ultimates: [{origin: 2024, loss_ratio: 75%, reason: Dearer repairs}]
lines.home.select_methods: [{origin: all, weights: {incurred_chain_ladder: 2, cape_cod: 1}}]
