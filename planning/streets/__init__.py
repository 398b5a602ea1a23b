"""From a line layer or an OpenStreetMap file to a street network."""
