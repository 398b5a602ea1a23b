"""How dates and times are spelt. Tools read them through `tables.times`."""
