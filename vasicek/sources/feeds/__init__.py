"""What the data services share: their interface, their replies, and reading only what is new."""
