"""What all pages share: access checks, lists, forms, histories, charts and error pages."""
