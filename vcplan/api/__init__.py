"""The functions that `import vcplan` offers: they read files, run a job and wrap its result."""
