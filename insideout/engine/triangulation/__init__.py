"""The series of small polytopes, by cutting them into simplices."""
