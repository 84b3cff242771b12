"""The form fields, layouts and list filters that all apps share."""
