"""The numerical methods. They know the model and nothing of plots, SymPy or files."""
