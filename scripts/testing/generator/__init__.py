"""Small heap-manipulating C programs from a seed: correct ones, and mutants of them."""

from .program import Program, generate

__all__ = ["Program", "generate"]
