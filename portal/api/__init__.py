"""The API that customers read, and that by which staff invite them."""
