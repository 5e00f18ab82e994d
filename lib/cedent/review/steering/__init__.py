"""One review, which an analyst steers: its stages, its lines, its headlines, and keeping what was changed."""
