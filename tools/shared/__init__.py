"""What the book's tools and the course's tools both need. Neither of them imports the other."""
