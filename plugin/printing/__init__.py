"""A result on paper: QGIS print layouts that the planner can edit, and their PDF."""
