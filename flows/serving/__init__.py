"""What keeps a schedule going unattended, and its Prefect server private and small."""
