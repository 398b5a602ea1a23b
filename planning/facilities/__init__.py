"""The facilities tool."""
