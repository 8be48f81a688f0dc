"""Everything between bytes and samples."""
