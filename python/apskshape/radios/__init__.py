"""Where samples come from and go to: radios, recordings and pipes."""
