"""One folder for each job: its public function, its computation, its typed result and its page."""
