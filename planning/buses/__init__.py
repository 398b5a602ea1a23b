"""The buses tool."""
