"""The customers' portal: the pages and API on which they see their own records, and their invitations."""
