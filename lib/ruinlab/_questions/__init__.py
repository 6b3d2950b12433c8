"""The questions that users put to a model."""
