"""Growth: populations of matrices under a wall gain one row at a time. See docs/growth.md."""
