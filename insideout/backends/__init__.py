"""The only modules that import cdd, Normaliz or igraph. Plain integers go in and come out."""
