"""From a user's file to contracts."""
