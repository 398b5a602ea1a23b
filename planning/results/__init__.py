"""What a tool returns, and the files that are made from it."""
