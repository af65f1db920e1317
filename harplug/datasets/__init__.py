"""All that is peculiar to the UCI HAR and HAPT data sets: their layouts, reproduction, and the tidy table."""
