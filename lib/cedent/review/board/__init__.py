"""The board's paper, and the review as one document."""
