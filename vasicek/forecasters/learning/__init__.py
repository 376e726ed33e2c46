"""What `moving_target` and `combined` learn from: signals, past outcomes and a pooled prior."""
