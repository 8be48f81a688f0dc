"""The paper's tables and figures, and the ladder's, computed afresh."""
