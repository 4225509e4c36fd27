"""What released versions stored and offered, and the tests that it still holds."""
