"""The freight tool: services between terminals, and the shipments that share them."""
