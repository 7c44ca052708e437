"""What stands between the bench's two streams and the ports of each interface."""
