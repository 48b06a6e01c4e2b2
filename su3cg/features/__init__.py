"""A module for each feature: its public function, its job and its estimate."""
