"""What runs inside a worker process. Each module imports only its own engine."""
