"""One formula, read from text or written as text, in plain, Unicode or LaTeX spelling."""
