"""ROS 2: topics, bags, URDF and the live graph. Only `nodes` needs rclpy, and only `launching` needs launch_ros."""
