"""Place rows on a sphere by the elements that they share, and cluster them there."""
