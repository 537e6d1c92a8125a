"""The reproduction of the paper, as a folder of tables, figures and findings."""
