"""From layers, graphs and OpenStreetMap files to lines with their rules of travel."""
