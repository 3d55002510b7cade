"""Shows results as text, Markdown and pages. It draws them and computes none."""
