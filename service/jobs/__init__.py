"""Jobs: screenings that are stored on disk, and so outlive their request and their process."""
