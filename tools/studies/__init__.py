"""The measurements behind tools/validate and tools/bench. Not part of the installed package."""
