"""Pages, their answers, and what the operator is told of them."""
