"""Making lines as they were drawn meet at junctions."""
