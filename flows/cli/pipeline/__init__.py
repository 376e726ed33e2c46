"""The commands that start a flow."""
