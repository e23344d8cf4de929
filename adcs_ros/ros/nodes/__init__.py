"""The live graph on rclpy. A source (plant, testbed or player) publishes each tick, and the law nodes answer it."""
