"""Modes, their parts, their files, and the codec."""
