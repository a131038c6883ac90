"""What is stored of each cell, and whether it still holds."""
