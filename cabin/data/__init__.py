"""What a row is: ``Rows``, ``Dataset``, category codes, elements and references."""
