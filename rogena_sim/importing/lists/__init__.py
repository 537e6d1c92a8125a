"""Flight lists: tables with a flight in each row, which give its airports and its time but no track."""
