"""One package a thesis: numbers in, data frames out."""
