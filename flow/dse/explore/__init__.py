"""From a question to the smallest core that answers it."""
