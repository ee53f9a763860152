"""Writing with no jar. Each module uses only those before it: folder, request, output."""
