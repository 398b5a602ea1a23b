"""One dispatcher's decision at a terminal and period: equations 6-10 of Dall'Orto, Leal and Crainic."""
