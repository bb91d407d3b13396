"""What the user can say about a file, and the questions that the reader puts to them."""
