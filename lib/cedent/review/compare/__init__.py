"""Reports against each other: last year's, a recomputed one, and alternatives."""
