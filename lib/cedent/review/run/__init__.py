"""Running a record's notebook, on a kernel or in this process, and putting its folder in place."""
