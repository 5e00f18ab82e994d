"""Running notebooks into report folders: one, many, again, and against each other."""
