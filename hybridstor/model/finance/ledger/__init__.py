"""What the statements are written in, and what works out their numbers. It knows nothing of finance."""
