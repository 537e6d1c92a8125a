"""Two runs compared, in words, pictures and a page. Every difference is B minus A."""
