"""An analyst's Markdown and HTML, as a tree that holds nothing but known elements and plain text."""
