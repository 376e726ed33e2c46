"""Speed, memory and statistical checks, each beside a peer in the same run."""
