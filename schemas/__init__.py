"""What data looks like between stages: settings, frames and SQL tables."""
