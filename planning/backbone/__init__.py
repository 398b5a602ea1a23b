"""The backbone tool."""
