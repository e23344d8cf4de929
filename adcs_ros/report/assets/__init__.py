"""The style sheet and scripts that go inside a page."""
