"""The code behind tools/paper. It needs the checkout's configs/, so it is not part of the package."""
