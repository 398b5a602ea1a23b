"""The police tool."""
