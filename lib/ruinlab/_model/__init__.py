"""What a risk model is, and what an answer about it looks like."""
