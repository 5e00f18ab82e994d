"""What a report was made from: its parameters, notebook and files, and the release that made it."""
