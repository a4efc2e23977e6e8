"""The statements of the paper, proved by exact algebra."""
