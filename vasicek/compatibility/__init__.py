"""What earlier releases offered and today's code no longer uses. It keeps working, silently."""
