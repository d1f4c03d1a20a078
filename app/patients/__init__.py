"""Who each patient is, and where they stay."""
