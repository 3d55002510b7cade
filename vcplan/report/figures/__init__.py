"""One chart per file, as Plotly data and layout."""
