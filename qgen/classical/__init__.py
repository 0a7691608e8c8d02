"""All classical linear algebra on the user's matrix. It plans, checks and warns; it never answers."""
