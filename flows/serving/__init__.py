"""What keeps a schedule going unattended: deployments, catching up, and finding dead runs."""
