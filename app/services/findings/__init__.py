"""What an engineer would find in the work orders, the weightiest first."""
