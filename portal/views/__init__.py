"""The pages that customers see, and those on which staff invite them."""
