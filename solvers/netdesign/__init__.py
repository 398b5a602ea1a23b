"""Capacitated fixed-charge network design, static or over a space-time network."""
