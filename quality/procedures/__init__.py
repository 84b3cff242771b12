"""The control of procedures: their documents, their distribution and who is authorised for them."""
