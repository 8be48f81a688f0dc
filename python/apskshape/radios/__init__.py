"""Radios, through gr-uhd and gr-soapy."""
