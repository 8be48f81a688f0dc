"""The over-the-air test: known frames, what became of them, and the report on the link."""
