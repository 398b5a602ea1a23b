"""Opening the files that a user names, and putting their coordinates on a plane in metres."""
