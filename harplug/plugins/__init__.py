"""What a plugin is: its hooks, its records, how it is loaded and how it is checked."""
