"""Recordings of samples: raw, WAV and SigMF."""
