"""The paper's searches on a grid: modGA and its rivals."""
