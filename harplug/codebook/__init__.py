"""From features to documents."""
