"""Proof tests: a failure stays hidden until a test finds it, so tests bound the time that a part spends failed."""
