"""What is said of a chain with unbounded queues, as parts that the terminal and LaTeX both print."""
